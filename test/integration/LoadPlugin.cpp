// A program that has Ifpack2 bound already when it loads iSchur::ifpack2_factory in a plug-in.
#include <dlfcn.h>

int main(int argc, char** argv) { return argc == 2 && dlopen(argv[1], RTLD_NOW) ? 0 : 1; }
