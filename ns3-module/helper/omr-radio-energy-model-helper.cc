#include "omr-radio-energy-model-helper.h"

#include "ns3/abort.h"
#include "ns3/simulator.h"

namespace ns3
{

void
OmrRadioEnergyModelHelper::Set(std::string name, const AttributeValue& value)
{
    m_factory.Set(name, value);
}

void
OmrRadioEnergyModelHelper::SetDepletionCallback(Callback<void> callback)
{
    m_depletionCallback = callback;
}

void
OmrRadioEnergyModelHelper::SetRechargedCallback(Callback<void> callback)
{
    m_rechargedCallback = callback;
}

Ptr<energy::DeviceEnergyModel>
OmrRadioEnergyModelHelper::DoInstall(Ptr<NetDevice> device, Ptr<energy::EnergySource> source) const
{
    auto omr = DynamicCast<OmrNetDevice>(device);
    NS_ABORT_MSG_IF(!omr,
                    "OMR: OmrRadioEnergyModelHelper needs an OmrNetDevice, not "
                        << device->GetInstanceTypeId().GetName());
    if (Simulator::Now().IsStrictlyPositive())
    {
        source->UpdateEnergySource(); // or it would apply the radio's current to the past too
    }
    auto model = m_factory.Create<OmrRadioEnergyModel>();
    model->SetEnergySource(source);
    model->SetDevice(omr);
    model->SetDepletionCallback(m_depletionCallback);
    model->SetRechargedCallback(m_rechargedCallback);
    source->AppendDeviceEnergyModel(model);
    return model;
}

} // namespace ns3
