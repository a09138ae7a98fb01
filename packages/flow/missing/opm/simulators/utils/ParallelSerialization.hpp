// OPM 2024.10 does not install this header. Nothing that the plug-in compiles needs what it declares.
#pragma once
