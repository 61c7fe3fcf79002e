// Without arguments: the cheapest evaluator there can be. With a count: the floor for a worker,
// which is to start that evaluator so often, hand it a design, read its answer and wait for it.

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cstdio>
#include <cstdlib>
#include <cstring>

namespace {

using Buffer = std::array<char, 4096>;

int Evaluate() {
  Buffer design{};
  if (read(STDIN_FILENO, design.data(), design.size() - 1) <= 0) return 1;
  const double x = std::strtod(std::strchr(design.data(), ':') + 1, nullptr);
  const double y = std::strtod(std::strrchr(design.data(), ':') + 1, nullptr);
  std::printf("{\"f\": %.17g, \"g\": %.17g}\n", x, 1 - x + y);
  return 0;
}

bool SpawnOnce(char* program) {
  std::array<int, 2> input{};
  std::array<int, 2> output{};
  if (pipe2(input.data(), O_CLOEXEC) != 0 || pipe2(output.data(), O_CLOEXEC) != 0) return false;
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_adddup2(&files, input[0], STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&files, output[1], STDOUT_FILENO);
  pid_t pid = 0;
  std::array<char*, 2> arguments = {program, nullptr};
  bool ok = posix_spawn(&pid, program, &files, nullptr, arguments.data(), environ) == 0;
  posix_spawn_file_actions_destroy(&files);
  close(input[0]);
  close(output[1]);

  const char* design = R"({"x":0.123456789012345,"y":0.543210987654321})";
  ok = ok && write(input[1], design, std::strlen(design)) > 0;
  close(input[1]);
  Buffer answer;
  ok = ok && read(output[0], answer.data(), answer.size()) > 0;
  close(output[0]);
  int status = 0;
  return ok && waitpid(pid, &status, 0) == pid && status == 0;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc == 1) return Evaluate();
  for (auto left = std::strtol(argv[1], nullptr, 10); left > 0; --left) {
    if (!SpawnOnce(argv[0])) return 1;
  }
  return 0;
}
