#ifndef OMR_SPECTRUM_CHANNEL_H
#define OMR_SPECTRUM_CHANNEL_H

#include "ns3/multi-model-spectrum-channel.h"

#include <vector>

namespace ns3
{

class OmrNetwork;
class OmrSpectrumPhy;

namespace omr_detail
{
class Medium;
}

/**
 * A MultiModelSpectrumChannel that does not carry a network's frames to that network's own
 * radios. The library asks for the links that it needs instead, and the channel answers from its
 * models, with the same results in far less time. Any other PHY is served as by the base class.
 *
 * It leaves out no link unless MaxRangeM or MaxLossDb is set.
 */
class OmrSpectrumChannel : public MultiModelSpectrumChannel
{
  public:
    static TypeId GetTypeId();

    OmrSpectrumChannel();
    ~OmrSpectrumChannel() override;

    void AddRx(Ptr<SpectrumPhy> phy) override;
    void RemoveRx(Ptr<SpectrumPhy> phy) override;
    void StartTx(Ptr<SpectrumSignalParameters> signal) override;
    std::size_t GetNDevices() const override;
    Ptr<NetDevice> GetDevice(std::size_t i) const override;

  protected:
    void DoDispose() override;

  private:
    friend class omr_detail::Medium;

    /// The radios of one network that receive from this channel.
    struct Group
    {
        const OmrNetwork* network;
        std::vector<Ptr<OmrSpectrumPhy>> radios;
    };

    /// Ends the program if the channel has a model that it cannot apply to OMR's radios.
    void CheckModels() const;
    /// Whether a trace sink or a filter is to see every pair of sender and receiver.
    bool IsObserved() const;
    /// The gain of a signal that starts now, with the traces that a stock channel fires.
    double CalcGain(Ptr<SpectrumSignalParameters> signal, Ptr<OmrSpectrumPhy> receiver);
    Time CalcDelay(Ptr<MobilityModel> from, Ptr<MobilityModel> to) const;
    void Carry(Ptr<const SpectrumSignalParameters> signal, const Group& group);

    std::vector<Group> m_groups;
    double m_maxRangeM{0};
};

} // namespace ns3

#endif // OMR_SPECTRUM_CHANNEL_H
