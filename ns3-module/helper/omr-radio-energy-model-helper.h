#ifndef OMR_RADIO_ENERGY_MODEL_HELPER_H
#define OMR_RADIO_ENERGY_MODEL_HELPER_H

#include "ns3/energy-model-helper.h"
#include "ns3/omr-radio-energy-model.h"

namespace ns3
{

/// Lets OMR devices draw on energy sources.
class OmrRadioEnergyModelHelper : public DeviceEnergyModelHelper
{
  public:
    /// Sets an attribute of the models. The radio's powers are attributes of OmrNetwork instead.
    void Set(std::string name, const AttributeValue& value) override;

    /// Is called, in its node's context, when a radio of a later Install stops for lack of energy.
    void SetDepletionCallback(Callback<void> callback);

    /// Likewise, when such a radio comes back.
    void SetRechargedCallback(Callback<void> callback);

  private:
    Ptr<energy::DeviceEnergyModel> DoInstall(Ptr<NetDevice> device,
                                             Ptr<energy::EnergySource> source) const override;

    ObjectFactory m_factory{"ns3::OmrRadioEnergyModel"};
    Callback<void> m_depletionCallback;
    Callback<void> m_rechargedCallback;
};

} // namespace ns3

#endif // OMR_RADIO_ENERGY_MODEL_HELPER_H
