#include "omr-distance-law.h"

#include "omr-signal.h"

#include "ns3/constant-position-mobility-model.h"
#include "ns3/double.h"
#include "ns3/object-factory.h"

#include <cmath>
#include <limits>
#include <typeinfo>

namespace ns3::omr_detail
{

namespace
{

constexpr double INFINITE = std::numeric_limits<double>::infinity();

/// By the C++ type: a subclass may do anything, and need not have a TypeId of its own.
bool
DependsOnDistanceAlone(const PropagationLossModel& model)
{
    const std::type_info& type = typeid(model);
    return type == typeid(LogDistancePropagationLossModel) ||
           type == typeid(ThreeLogDistancePropagationLossModel) ||
           type == typeid(FriisPropagationLossModel) || type == typeid(RangePropagationLossModel);
}

/// Gives 0 for a model that has no one speed.
double
SpeedMPerS(const PropagationDelayModel* model)
{
    if (!model)
    {
        return INFINITE;
    }
    return typeid(*model) == typeid(ConstantSpeedPropagationDelayModel)
               ? static_cast<const ConstantSpeedPropagationDelayModel*>(model)->GetSpeed()
               : 0;
}

} // namespace

bool
DistanceLaw::Model::operator==(const Model& other) const
{
    return type == other.type && attributes == other.attributes;
}

std::shared_ptr<const DistanceLaw>
DistanceLaw::Of(const Source& source, std::shared_ptr<const DistanceLaw> earlier)
{
    DistanceLaw law;
    law.m_speedMPerS = SpeedMPerS(PeekPointer(source.delay));
    law.m_maxLossDb = source.maxLossDb;
    law.m_maxRangeM = source.maxRangeM;
    if (!(law.m_speedMPerS > 0))
    {
        return nullptr;
    }
    for (Ptr<PropagationLossModel> loss = source.loss; loss; loss = loss->GetNext())
    {
        if (!DependsOnDistanceAlone(*loss))
        {
            return nullptr;
        }
        Model& model = law.m_models.emplace_back(Model{loss->GetInstanceTypeId(), {}});
        for (size_t i = 0; i < model.type.GetAttributeN(); ++i)
        {
            // With a negative exponent or reference loss, the gain may grow with distance.
            DoubleValue value;
            if (!model.type.GetAttribute(i).accessor->Get(PeekPointer(loss), value) ||
                !(value.Get() >= 0))
            {
                return nullptr;
            }
            model.attributes.push_back(value.Get());
        }
    }
    if (earlier && earlier->m_models == law.m_models && earlier->m_speedMPerS == law.m_speedMPerS &&
        earlier->m_maxLossDb == law.m_maxLossDb && earlier->m_maxRangeM == law.m_maxRangeM)
    {
        return earlier;
    }
    law.CopyModels();
    for (int64_t bin = 0; bin < BINS; ++bin)
    {
        const double rounding = 1 + 1e-9;
        law.m_mostGains.push_back(law.At(GetBinStartM(bin) / rounding).gain * rounding);
    }
    // From the far end, for models whose segments are out of order.
    for (int64_t bin = BINS - 2; bin >= 0; --bin)
    {
        if (law.m_mostGains[bin] < law.m_mostGains[bin + 1])
        {
            return nullptr;
        }
    }
    return std::make_shared<DistanceLaw>(std::move(law));
}

void
DistanceLaw::CopyModels()
{
    for (auto model = m_models.rbegin(); model != m_models.rend(); ++model)
    {
        ObjectFactory factory;
        factory.SetTypeId(model->type);
        for (size_t i = 0; i < model->attributes.size(); ++i)
        {
            factory.Set(model->type.GetAttribute(i).name, DoubleValue(model->attributes[i]));
        }
        auto copy = factory.Create<PropagationLossModel>();
        copy->SetNext(m_loss);
        m_loss = copy;
    }
    m_origin = CreateObject<ConstantPositionMobilityModel>();
    m_origin->SetPosition({0, 0, 0});
    m_probe = CreateObject<ConstantPositionMobilityModel>();
}

double
DistanceLaw::GetBinStartM(int64_t bin)
{
    const int64_t bits = bin == 0 ? 0 : (bin + FIRST_BIN) << BIN_SHIFT;
    double squareM2 = 0;
    std::memcpy(&squareM2, &bits, sizeof bits);
    return std::sqrt(squareM2);
}

Link
DistanceLaw::At(double distanceM) const
{
    if (distanceM > m_maxRangeM)
    {
        return {};
    }
    m_probe->SetPosition({distanceM, 0, 0});
    const double gainDb = m_loss ? m_loss->CalcRxPower(0, m_origin, m_probe) : 0;
    if (-gainDb > m_maxLossDb)
    {
        return {};
    }
    return {ToRatio(gainDb), std::llround(GetDelayNs(distanceM))};
}

double
DistanceLaw::GetReachM(double gain) const
{
    auto beyond = std::partition_point(m_mostGains.begin(), m_mostGains.end(), [=](double most) {
        return most >= gain;
    });
    return beyond == m_mostGains.end() ? INFINITE : GetBinStartM(beyond - m_mostGains.begin());
}

double
DistanceLaw::GetDelayNs(double distanceM) const
{
    return distanceM / m_speedMPerS * 1e9;
}

} // namespace ns3::omr_detail
