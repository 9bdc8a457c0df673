#ifndef OMR_TRIAL_MOBILITY_MODEL_H
#define OMR_TRIAL_MOBILITY_MODEL_H

#include "ns3/abort.h"
#include "ns3/omr-library.h"
#include "ns3/omr-planned-mobility-model.h"
#include "ns3/simulator.h"

namespace ns3
{

/// A node of a scenario's trial, which moves exactly as it does in the built-in simulator.
class TrialMobilityModel : public omr_detail::PlannedMobilityModel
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

    int64_t GetNextTurnNs() const override
    {
        return GetCourse().until_ns;
    }

  private:
    omr_course GetCourse() const
    {
        auto course = omr_detail::Sized<omr_course>();
        omr_detail::Require(
            omr_trial_course(m_trial, m_node, Simulator::Now().GetNanoSeconds(), &course));
        return course;
    }

    Vector DoGetPosition() const override
    {
        if (m_knownAt != Simulator::Now()) // a stock channel asks several times for each link
        {
            m_knownAt = Simulator::Now();
            auto node = omr_detail::Sized<omr_node>();
            omr_detail::Require(omr_trial_node(m_trial, m_node, m_knownAt.GetNanoSeconds(), &node));
            m_position = {node.x_m, node.y_m, node.z_m};
        }
        return m_position;
    }

    Vector DoGetVelocity() const override
    {
        const omr_course course = GetCourse();
        return {course.x_m_per_s, course.y_m_per_s, course.z_m_per_s};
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
