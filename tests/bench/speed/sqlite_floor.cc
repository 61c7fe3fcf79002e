// The floor for storage: bench_sqlite FILE ROWS_A_COMMIT ROW_BYTES SECONDS prints the rows stored a
// second and the median time of a commit, as JSON.

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <string>
#include <vector>

#include <sqlite3.h>

int main(int count, char** arguments) {
  using Clock = std::chrono::steady_clock;
  using Seconds = std::chrono::duration<double>;
  if (count != 5) return 2;
  const int rows = std::stoi(arguments[2]);
  const std::string row(std::stoul(arguments[3]), 'x');
  const Seconds length(std::stod(arguments[4]));

  sqlite3* database = nullptr;
  sqlite3_open(arguments[1], &database);
  const auto run = [&](const char* sql) {
    return sqlite3_exec(database, sql, nullptr, nullptr, nullptr) == SQLITE_OK;
  };
  run("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE rows (row BLOB)");
  // A log that has reached its full length is overwritten in place, which syncs faster.
  run("INSERT INTO rows VALUES (zeroblob(8000000)); PRAGMA wal_checkpoint");
  sqlite3_stmt* insert = nullptr;
  sqlite3_prepare_v2(database, "INSERT INTO rows VALUES (?)", -1, &insert, nullptr);
  sqlite3_bind_blob64(insert, 1, row.data(), row.size(), nullptr);

  std::vector<double> commits;
  const Clock::time_point start = Clock::now();
  while (Clock::now() - start < length) {
    const Clock::time_point before = Clock::now();
    run("BEGIN");
    for (int i = 0; i < rows; ++i) {
      if (sqlite3_step(insert) != SQLITE_DONE) return 1;
      sqlite3_reset(insert);
    }
    if (!run("COMMIT")) return 1;
    commits.push_back(Seconds(Clock::now() - before).count());
  }
  const double rate =
      static_cast<double>(commits.size()) * rows / Seconds(Clock::now() - start).count();
  std::ranges::sort(commits);
  std::printf("{\"rate\": %g, \"median\": %g}\n", rate, commits[commits.size() / 2]);
  sqlite3_finalize(insert);
  sqlite3_close(database);
}
