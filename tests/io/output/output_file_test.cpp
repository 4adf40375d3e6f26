#include "io/output_file.hpp"

#include <gtest/gtest.h>

#include "dsp/error.hpp"
#include "tests/support/workspace.hpp"

namespace backporch {
namespace {

TEST(OutputFile, ReplacesAFileOnlyWhenCommitted) {
  const test::Workspace work;
  test::write_text(work / "a.txt", "old");
  test::write_text(OutputFile(work / "a.txt").path(), "abandoned");
  test::write_text(OutputFile(work / "b.txt").path(), "abandoned");
  EXPECT_EQ(work.must("ls; cat a.txt"), "a.txt\nold");

  work.must("ln -s a.txt link.txt");
  OutputFile file(work / "link.txt");
  test::write_text(file.path(), "new");
  file.commit();
  EXPECT_EQ(work.must("ls -F; cat a.txt"), "a.txt\nlink.txt@\nnew");
}

TEST(OutputFile, RefusesWhatItCannotWrite) {
  const test::Workspace work;
  EXPECT_THROW(write_file(work / "missing/a.txt", "x"), InputError);
  EXPECT_THROW(write_file(work.path(), "x"), InputError);
  EXPECT_THROW(write_file("/dev/full", "x"), DeviceError);
  write_file(work / "a.txt", "x");
  EXPECT_THROW(refuse_same_file(work / "a.txt", work / "./a.txt"), InputError);
}

}  // namespace
}  // namespace backporch
