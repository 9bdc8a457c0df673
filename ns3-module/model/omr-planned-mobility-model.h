#ifndef OMR_PLANNED_MOBILITY_MODEL_H
#define OMR_PLANNED_MOBILITY_MODEL_H

#include "ns3/mobility-model.h"

namespace ns3::omr_detail
{

/// Moves in straight lines and knows when it will turn, so that a channel need not poll it.
class PlannedMobilityModel : public MobilityModel
{
  public:
    /// The first time after now at which the velocity changes or the position jumps.
    virtual int64_t GetNextTurnNs() const = 0;
};

} // namespace ns3::omr_detail

#endif // OMR_PLANNED_MOBILITY_MODEL_H
