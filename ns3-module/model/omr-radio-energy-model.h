#ifndef OMR_RADIO_ENERGY_MODEL_H
#define OMR_RADIO_ENERGY_MODEL_H

#include "omr-compat.h"
#include "omr-net-device.h"

#include "ns3/device-energy-model.h"
#include "ns3/energy-source.h"
#include "ns3/traced-value.h"

namespace ns3
{

/**
 * Charges an energy source what the library's meter shows for one device, and tells the library
 * how much the source has left. The powers of the radio's states are attributes of OmrNetwork.
 */
class OmrRadioEnergyModel : public energy::DeviceEnergyModel
{
  public:
    static TypeId GetTypeId();

    /// Call it once. OmrRadioEnergyModelHelper does.
    void SetDevice(Ptr<OmrNetDevice> device);
    /// Is called when the radio stops for lack of energy.
    void SetDepletionCallback(Callback<void> callback);
    /// Is called when the radio comes back.
    void SetRechargedCallback(Callback<void> callback);

    void SetEnergySource(Ptr<energy::EnergySource> source) override;
    /// In joules since SetDevice, up to this instant.
    double GetTotalEnergyConsumption() const override;
    /// Ends the program: only the protocol changes the radio's state.
    void ChangeState(int newState) override;
    void HandleEnergyDepletion() override;
    void HandleEnergyRecharged() override;
    void HandleEnergyChanged() override;

  protected:
    void DoDispose() override;

  private:
    /// The mean since the source's last update, by whose length the source multiplies it.
    double DoGetCurrentA() const override;
    double ReadMeterJ() const;
    /// The source's level whose attribute has this ending, or 0 if it has none.
    double GetThresholdJ(const std::string& ending) const;
    void FollowRadio(OmrSpectrumPhy::State state);
    void SettleSoon() const;
    /// Updates the source, and gives the library what is left as its budget.
    void Settle();

    Ptr<OmrNetDevice> m_device;
    Ptr<energy::EnergySource> m_source;
    Callback<void> m_depletionCallback;
    Callback<void> m_rechargedCallback;
    double m_meterAtStartJ{0};
    bool m_sourceIsDrained{false};
    bool m_radioIsOff{false};

    mutable bool m_willSettle{false};
    mutable Time m_chargedUntil;
    mutable double m_chargedJ{0};
    mutable double m_currentA{0};
    TracedValue<double> m_totalEnergyConsumption{0};
};

} // namespace ns3

#endif // OMR_RADIO_ENERGY_MODEL_H
