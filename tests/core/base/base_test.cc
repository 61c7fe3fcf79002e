#include <deque>
#include <set>

#include "core/base/digest.h"
#include "core/base/random.h"
#include "core/base/state_stream.h"
#include "core/base/text.h"
#include "tests/support/status.h"

namespace paretod {
namespace {

using test::FailsWith;

struct Sample {
  void Persist(StateStream& stream) {
    stream.Layout(layout);
    stream(random, flag, names, optional, map);
  }

  std::string layout = "sample 1";
  Random random;
  bool flag = false;
  std::deque<std::string> names;
  std::optional<double> optional;
  std::map<int, std::vector<double>> map;
};

TEST(StateStream, LoadsWhatItSaved) {
  Sample saved{.random = Random(7), .flag = true, .names = {"a", ""}, .optional = 2.5};
  saved.map[3] = {1, 2};
  Sample loaded;
  test::Must(LoadState(loaded, SaveState(saved)));
  EXPECT_EQ(loaded.random.Bits(), saved.random.Bits());
  EXPECT_EQ(std::tie(loaded.flag, loaded.names, loaded.optional, loaded.map),
            std::tie(saved.flag, saved.names, saved.optional, saved.map));
}

TEST(StateStream, RefusesDamageTruncationAndOtherLayouts) {
  Sample sample{.names = {"abc"}};
  const std::string bytes = SaveState(sample);
  for (size_t i = 0; i < bytes.size(); ++i) {
    std::string damaged = bytes;
    damaged[i] ^= 1;
    EXPECT_THAT(LoadState(sample, damaged), FailsWith("damaged"));
    if (i + 8 < bytes.size()) {
      EXPECT_FALSE(LoadState(sample, Seal(bytes.substr(0, i))).ok());
    }
  }
  sample.layout = "sample 2";
  EXPECT_THAT(LoadState(sample, bytes), FailsWith("another version"));
}

TEST(Random, HasTheRightMoments) {
  Random random(1);
  constexpr int kDraws = 100'000;
  double sum = 0;
  double squares = 0;
  std::array<int, 3> counts{};
  for (int i = 0; i < kDraws; ++i) {
    const double z = random.Normal();
    sum += z;
    squares += z * z;
    ++counts.at(random.Below(3));
  }
  EXPECT_NEAR(sum / kDraws, 0, 0.01);
  EXPECT_NEAR(squares / kDraws, 1, 0.02);
  for (const int count : counts) EXPECT_NEAR(count, kDraws / 3.0, 500);
}

TEST(Digest, SeparatesBitPatternsButNotSignedZeros) {
  std::set<uint64_t> digests;
  for (int bits = 0; bits < 4096; ++bits) {
    std::vector<double> design(12);
    for (int i = 0; i < 12; ++i) design[i] = (bits >> i) & 1;
    digests.insert(Digest(design));
  }
  EXPECT_EQ(digests.size(), 4096);
  EXPECT_EQ(Digest(std::vector{0.0}), Digest(std::vector{-0.0}));
}

TEST(Text, FormatsNumbersExactlyAndPlainly) {
  EXPECT_EQ(FormatNumber(0.1 + 0.2), "0.30000000000000004");
  EXPECT_EQ(FormatNumber(1e6), "1000000");
  EXPECT_EQ(FormatNumber(1e-9), "1e-09");
}

TEST(Text, EscapesControlCodesAndKeepsOtherScripts) {
  EXPECT_EQ(Printable("\x1b[2J\n\xc2\x9b\xff толщина"), R"(\x1b[2J\n\xc2\x9b\xff толщина)");
  EXPECT_EQ(ValidUtf8("a\xed\xa0z"), "a\xef\xbf\xbd\xef\xbf\xbdz");
}

TEST(Text, SuggestsTheNearestName) {
  const std::vector<std::string> names = {"width", "height"};
  EXPECT_EQ(SuggestName("Widht", names), R"(did you mean "width"?)");
  EXPECT_EQ(SuggestName("q", names), R"(use one of "width", "height")");
}

}  // namespace
}  // namespace paretod
