#include <gtest/gtest.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstring>
#include <random>
#include <string_view>

#include "kernels/Array.hpp"

namespace iSchur::Kernels::Testing {
namespace {

bool isResident(char* address) {
  unsigned char state = 0;
  return mincore(address - reinterpret_cast<std::uintptr_t>(address) % sysconf(_SC_PAGESIZE), 1, &state) ==
             0 &&
         (state & 1) != 0;
}

/// Takes, fills, checks and returns blocks of 1 byte to 4 MiB in a random order; counts those that were
/// spoilt.
int churn(Pool& pool, int seed) {
  struct Block {
    char* data = nullptr;
    std::ptrdiff_t size = 0;
    char mark = 0;
  };
  std::mt19937 random(seed);
  std::vector<Block> blocks(60);
  int spoilt = 0;
  const auto release = [&](const Block& block) {
    if (block.data == nullptr) return;
    const bool intact =
        std::string_view(block.data, block.size).find_first_not_of(block.mark) == std::string::npos;
    spoilt += intact && reinterpret_cast<std::uintptr_t>(block.data) % 64 == 0 ? 0 : 1;
    pool.giveBack(block.data);
  };
  for (int step = 0; step < 300; ++step) {
    Block& block = blocks[random() % blocks.size()];
    release(block);
    const std::size_t most = std::size_t{1} << (12 + random() % 11);
    block.size = static_cast<std::ptrdiff_t>(1 + random() % most);
    block.data = static_cast<char*>(pool.take(block.size));
    block.mark = static_cast<char>(1 + random() % 127);
    std::memset(block.data, block.mark, block.size);
  }
  std::for_each(blocks.begin(), blocks.end(), release);
  return spoilt;
}

TEST(Pool, BlocksKeepTheirContentsWhileOthersComeAndGo) {
  Pool pool;
  std::vector<int> spoilt(4);
  forEachTask("test", 4, [&](Index task) { spoilt[task] = churn(pool, task); });
  EXPECT_EQ(spoilt, std::vector<int>(4, 0));
  EXPECT_EQ(pool.usage().inBlocks, 0U);
  EXPECT_EQ(pool.usage().inPages, 0U);
}

TEST(Pool, SmallBlocksShareAPageAndFillGaps) {
  Pool pool;
  std::vector<void*> blocks(15);
  for (void*& block : blocks) block = pool.take(hugePage / 16);
  EXPECT_EQ(pool.usage().inPages, hugePage);
  pool.giveBack(blocks[4]);
  pool.giveBack(blocks[5]);
  EXPECT_EQ(pool.take(hugePage / 8), blocks[4]);
  blocks.erase(blocks.begin() + 5);
  for (void* block : blocks) pool.giveBack(block);
}

TEST(Pool, PagesWithoutABlockGoBackToTheSystem) {
  for (const std::size_t pages : {3, 40}) {
    Pool pool;
    auto* large = static_cast<char*>(pool.take(pages * hugePage));
    auto* small = static_cast<char*>(pool.take(100));
    *small = *large = large[(pages - 1) * hugePage] = 7;
    ASSERT_TRUE(isResident(large));
    pool.giveBack(large);
    EXPECT_FALSE(isResident(large));
    EXPECT_FALSE(isResident(large + (pages - 1) * hugePage));
    EXPECT_EQ(*small, 7);
    EXPECT_EQ(pool.usage().inPages, hugePage);
    pool.giveBack(small);
    EXPECT_FALSE(isResident(small));
  }
}

TEST(Pool, AHoldKeepsPagesUntilOthersAreNeededOrItEnds) {
  Pool pool;
  char* first = nullptr;
  {
    const Pool::Hold hold(pool);
    first = static_cast<char*>(pool.take(2 * hugePage));
    *first = 7;
    pool.giveBack(first);
    EXPECT_EQ(*static_cast<char*>(pool.take(hugePage)), 7);
    pool.giveBack(first);
    void* large = pool.take(40 * hugePage);
    EXPECT_FALSE(isResident(first));
    first = static_cast<char*>(large);
    *first = 7;
    pool.giveBack(large);
    EXPECT_TRUE(isResident(first));
  }
  EXPECT_FALSE(isResident(first));
}

TEST(Pool, RefusesWhatNoMachineHas) {
  Pool pool;
  for (const std::size_t bytes : {std::size_t{1} << 60, SIZE_MAX})
    EXPECT_THROW(pool.take(bytes), std::bad_alloc);
  EXPECT_EQ(pool.usage().inPages, 0U);
}

TEST(Pool, AnArrayLivesAsLongAsItsLastCopy) {
  const std::size_t before = pool().usage().inBlocks;
  Array<double> copy;
  {
    const auto array = filled("test", hugePage, 2.5);
    copy = array;
  }
  EXPECT_EQ(copy(hugePage - 1), 2.5);
  copy = {};
  EXPECT_EQ(pool().usage().inBlocks, before);
}

}  // namespace
}  // namespace iSchur::Kernels::Testing
