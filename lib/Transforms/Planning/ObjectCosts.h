#ifndef VELA_LIB_TRANSFORMS_PLANNING_OBJECTCOSTS_H
#define VELA_LIB_TRANSFORMS_PLANNING_OBJECTCOSTS_H

#include "TrafficRates.h"
#include "vela/Analysis/StorageLayout.h"
#include "vela/Analysis/Synchronization.h"
#include "vela/Dialect/State/StateOps.h"
#include "vela/Placement/Problem.h"

namespace vela {

/// Taking and releasing one of `instances` locks of state in `tier`.
model::Load getLockTraffic(const model::Tier &tier, uint64_t instances,
                           double acquisitions);

/// Appends `load`. In a tier with caches it is spread over the arrays that
/// accesses of such popularity behave like.
void addWithLocality(std::vector<model::Load> &loads, const model::Load &load,
                     const model::Tier &tier, const model::ArraySizes &sizes);

/// Adds up the loads of the same primitive.
std::vector<model::Load> combineLoads(llvm::ArrayRef<model::Load> loads);

/// How packets that add and erase entries hold the lock on a table's capacity.
enum class CapacityLock : uint8_t { None, Shared, Exclusive };

/// The operations that accesses to one object in one tier make, per packet.
class ObjectCosts {
public:
  ObjectCosts(const StateObject &object, const Synchronization &way,
              const ObjectRate &traffic, state::TierAttr attr,
              const model::DeviceProfile &profile, unsigned tier,
              CapacityLock capacityLock);

  void add(StateAccessOpInterface access, const AccessRate &rate);
  /// Adds the loads so far, and the locks of a table.
  void addTo(placement::Option &option) const;
  const StorageLayout &getLayout() const { return layout; }

  using Load = model::Load;
  using Op = model::Operation;

  /// Appends the reads that confirm the bulk writes among `own`, on a card that
  /// needs them.
  void addReadBacks(std::vector<Load> &own) const;
  /// Of an access that is by index.
  std::vector<Load> getElementLoads(StateAccessOpInterface access,
                                    double count) const;
  Load onElements(Op operation, uint64_t bytes, double count) const {
    return {{tier, elementEngine, operation, bytes, layout.getBytes()}, count};
  }
  Load onKeys(Op operation, uint64_t words, double count) const {
    return {
        {tier, model::Engine::Bulk, operation, 4 * words, layout.getBytes()},
        count};
  }

private:
  Load onHeader(Op operation, double count) const;
  uint64_t getNodeWords() const {
    return 1 + layout.storedKeyWords + shape.evicts;
  }
  void addLoad(Load load, const AccessRate &rate,
               const model::ArraySizes &sizes);
  void addSearch(const AccessRate &rate);
  std::vector<Load> getNewNode() const;
  std::vector<Load> getReservation(Role role, double count) const;
  /// Of a plain read or write of the bytes of `access`.
  std::vector<Load> getTransfer(StateAccessOpInterface access, Op operation,
                                double count) const;
  void addCapacityLock(placement::Option &option, size_t firstLock) const;
  void addInsert(const AccessRate &rate, bool replaces);

  const Synchronization &way;
  llvm::StringRef name;
  ObjectShape shape;
  const ObjectRate &traffic;
  StorageLayout layout;
  const model::Tier &memory;
  unsigned tier;
  model::Engine elementEngine;
  CapacityLock capacityLock;
  /// Whether each bulk write is followed by a read of the same bytes.
  bool readsBack;
  /// Outside the table's own locks.
  std::vector<Load> loads;
  double added = 0;
  double removed = 0;
  double refused = 0;
};

} // namespace vela

#endif // VELA_LIB_TRANSFORMS_PLANNING_OBJECTCOSTS_H
