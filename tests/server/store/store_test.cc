#include "server/store/store.h"

#include <new>

#include <gtest/gtest.h>

#include "tests/support/files.h"
#include "tests/support/status.h"

namespace paretod {
namespace {

TEST(Store, AWriteThatThrowsIsUndoneAndHoldsUpNoOther) {
  const test::TemporaryFolder folder;
  const std::unique_ptr<Store> store = test::Must(Store::Open({.path = folder / "test.db"}));
  const absl::Status thrown = store->Commit([](Writer& writer) {
    writer.Create({.name = "first"});
    throw std::bad_alloc();
  });
  EXPECT_TRUE(absl::IsUnavailable(thrown)) << thrown;

  test::Must(store->Commit([](Writer& writer) { writer.Create({.name = "second"}); }));
  const auto entries = test::Must(store->Read([](Reader& reader) { return reader.Directory(); }));
  ASSERT_EQ(entries.size(), 1);
  EXPECT_EQ(entries[0].name, "second");
}

}  // namespace
}  // namespace paretod
