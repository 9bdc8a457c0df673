#ifndef OMR_TRIAL_MOBILITY_MODEL_H
#define OMR_TRIAL_MOBILITY_MODEL_H

#include "ns3/abort.h"
#include "ns3/mobility-model.h"
#include "ns3/omr-library.h"
#include "ns3/simulator.h"

namespace ns3
{

/// A node of a scenario's trial, which moves exactly as it does in the built-in simulator.
class TrialMobilityModel : public MobilityModel
{
  public:
    TrialMobilityModel(omr_trial trial, uint32_t node)
        : m_trial(trial),
          m_node(node)
    {
    }

    // Overrides from ns-3.46 on.
    virtual Ptr<MobilityModel> Copy() const
    {
        return CreateObject<TrialMobilityModel>(m_trial, m_node);
    }

  private:
    Vector PositionAt(Time time) const
    {
        auto node = omr_detail::Sized<omr_node>();
        omr_detail::Require(omr_trial_node(m_trial, m_node, time.GetNanoSeconds(), &node));
        return {node.x_m, node.y_m, node.z_m};
    }

    Vector DoGetPosition() const override
    {
        if (m_knownAt != Simulator::Now()) // a channel asks several times for each link
        {
            m_knownAt = Simulator::Now();
            m_position = PositionAt(m_knownAt);
        }
        return m_position;
    }

    Vector DoGetVelocity() const override
    {
        Vector step = PositionAt(Simulator::Now() + MilliSeconds(1)) - DoGetPosition();
        return {step.x * 1000, step.y * 1000, step.z * 1000};
    }

    void DoSetPosition(const Vector&) override
    {
        NS_FATAL_ERROR("OMR: the scenario decides where node " << m_node << " is");
    }

    omr_trial m_trial;
    uint32_t m_node;
    mutable Time m_knownAt{-1};
    mutable Vector m_position;
};

} // namespace ns3

#endif // OMR_TRIAL_MOBILITY_MODEL_H
