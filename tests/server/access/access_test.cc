#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "server/access/endpoint.h"
#include "server/access/tokens.h"
#include "tests/support/files.h"
#include "tests/support/status.h"

namespace paretod {
namespace {

using test::FailsWith;
using test::Must;

absl::StatusOr<Tokens> ReadTokens(const std::string& text) {
  const test::TemporaryFolder folder;
  test::WriteFile(folder / "tokens", text);
  Tokens tokens;
  const absl::Status status = tokens.AddFile(folder / "tokens");
  return status.ok() ? absl::StatusOr<Tokens>(tokens) : status;
}

TEST(Tokens, AFileFromWindowsReadsLikeAnyOther) {
  const Tokens tokens =
      Must(ReadTokens("\uFEFF# ours\r\n\r\n Reader\t0123456789abcdef # the lab\r\n"));
  EXPECT_TRUE(tokens.Check("bearer 0123456789abcdef", Right::kRead).ok());
  EXPECT_THAT(tokens.Check("Bearer 0123456789abcdef", Right::kEvaluate), FailsWith("may not"));
  EXPECT_THAT(tokens.Check("Bearer 0123456789abcde", Right::kRead), FailsWith("does not know"));
  EXPECT_THAT(tokens.Check("", Right::kReadStudy), FailsWith("wants a token"));
}

TEST(Tokens, AnErrorNamesTheLineAndNeverTheToken) {
  for (const char* line : {"0123456789abcdef", "0123456789abcdef reader", "reader 01234",
                           "evaluator 0123456789abcdef"}) {
    const auto tokens = ReadTokens(std::string("reader 0123456789abcdef\n") + line);
    EXPECT_THAT(tokens, FailsWith("tokens:2: ")) << line;
    EXPECT_THAT(tokens, testing::Not(FailsWith("01234"))) << line;
  }
  EXPECT_THAT(ReadTokens("# none\n"), FailsWith("holds no token"));
}

TEST(Endpoint, KnowsWhoCanReachIt) {
  for (const char* text : {"127.0.0.1:0", "127.8.0.1:1", "[::1]:7464"}) {
    EXPECT_TRUE(Must(Must(Endpoint::Parse(text)).IsLoopback())) << text;
    EXPECT_EQ(Must(Endpoint::Parse(text)).ToString(), text);
  }
  for (const char* text : {"0.0.0.0:1", "[::]:1", "192.0.2.1:1"}) {
    EXPECT_FALSE(Must(Must(Endpoint::Parse(text)).IsLoopback())) << text;
  }
  for (const char* text : {"7464", ":7464", "::1:7464", "host:", "host:65536", "unix:/a"}) {
    EXPECT_THAT(Endpoint::Parse(text), FailsWith("HOST:PORT")) << text;
  }
}

}  // namespace
}  // namespace paretod
