#include "client/cli/program.h"

int main(int argc, char** argv) { return paretod::cli::RunProgram({argv + 1, argv + argc}); }
