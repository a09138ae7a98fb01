#include "gallery/Gallery.hpp"
