#include "vela/Model/Ranking.h"
#include "Testing.h"

#include <list>
#include <map>
#include <numeric>
#include <random>

using namespace vela::model;

constexpr uint64_t elements = 100000;

static std::vector<double> getZipfShares(double skew) {
  std::vector<double> shares;
  for (uint64_t rank = 1; rank <= elements; ++rank)
    shares.push_back(std::pow(double(rank), -skew));
  double total = std::reduce(shares.begin(), shares.end());
  for (double &share : shares)
    share /= total;
  return shares;
}

static std::vector<uint64_t> drawSample(const std::vector<double> &shares,
                                        size_t size) {
  // NOLINTNEXTLINE(bugprone-random-generator-seed): failures must repeat.
  std::mt19937 random(1);
  std::discrete_distribution<uint64_t> distribution(shares.begin(),
                                                    shares.end());
  std::vector<uint64_t> sample(size);
  std::ranges::generate(sample, [&] { return distribution(random); });
  return sample;
}

TEST_CASE("the top shares of a Zipf distribution match the plain sums") {
  double skew = GENERATE(0.0, 0.5, 0.99, 1.0, 1.3);
  std::vector<double> shares = getZipfShares(skew);
  Ranking ranking = Ranking::fromZipf(elements, skew);
  CHECK(ranking.getElements() == elements);
  for (int top : {1, 10, 1000, 30000})
    CHECK(ranking.getShareOfTop(top) ==
          Approx(std::reduce(shares.begin(), shares.begin() + top))
              .epsilon(1e-3));
}

TEST_CASE(
    "the top of a short sample is given what it will get, not what it got") {
  constexpr ptrdiff_t slots = 5000;
  std::vector<double> shares = getZipfShares(GENERATE(0.0, 0.8));
  std::vector<uint64_t> sample = drawSample(shares, 20000);
  std::vector<uint64_t> counts(elements);
  for (uint64_t element : sample)
    ++counts[element];
  // Ties must not be broken by the true rank.
  std::vector<uint64_t> order(elements);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, std::greater(), [&](uint64_t element) {
    return std::pair(counts[element], element * 0x9e3779b97f4a7c15);
  });
  double got = 0;
  double willGet = 0;
  for (uint64_t element : llvm::ArrayRef(order).take_front(slots)) {
    got += double(counts[element]) / double(sample.size());
    willGet += shares[element];
  }
  std::erase(counts, 0);
  REQUIRE(got > willGet + 0.15);
  CHECK(Ranking::fromSample(counts, elements).getShareOfTop(slots) ==
        Approx(willGet).margin(0.015));
}

TEST_CASE("the hit ratio lies a third of the way from the ideal to a simulated "
          "LRU cache") {
  constexpr size_t slots = 5000;
  std::list<uint64_t> recent;
  std::map<uint64_t, std::list<uint64_t>::iterator> places;
  double hits = 0;
  std::vector<uint64_t> sample = drawSample(getZipfShares(0.99), 500000);
  for (uint64_t element : sample) {
    if (auto place = places.find(element); place != places.end()) {
      recent.erase(place->second);
      ++hits;
    }
    places[element] = recent.insert(recent.begin(), element);
    if (recent.size() > slots) {
      places.erase(recent.back());
      recent.pop_back();
    }
  }
  Ranking ranking = Ranking::fromZipf(elements, 0.99);
  CHECK(3 * ranking.getHitRatio(slots) - 2 * ranking.getShareOfTop(slots) ==
        Approx(hits / double(sample.size())).margin(0.01));
  CHECK(ranking.getSlotsFor(ranking.getHitRatio(slots)) == slots);
}
