#include "omr-spectrum-channel.h"

#include "omr-driver.h"
#include "omr-network.h"
#include "omr-signal.h"
#include "omr-spectrum-phy.h"

#include "ns3/abort.h"
#include "ns3/antenna-model.h"
#include "ns3/double.h"
#include "ns3/net-device.h"
#include "ns3/node.h"

#if __has_include("ns3/wraparound-model.h")
#include "ns3/wraparound-model.h"
#define OMR_HAS_WRAPAROUND
#endif
#if __has_include("ns3/spectrum-transmit-filter.h")
#define OMR_HAS_FILTERS
#endif

#include <algorithm>

namespace ns3
{

using namespace omr_detail;

NS_OBJECT_ENSURE_REGISTERED(OmrSpectrumChannel);

TypeId
OmrSpectrumChannel::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::OmrSpectrumChannel")
            .SetParent<MultiModelSpectrumChannel>()
            .SetGroupName("Omr")
            .AddConstructor<OmrSpectrumChannel>()
            .AddAttribute("MaxRangeM",
                          "Radios of one OMR network that are further apart neither hear nor "
                          "disturb each other, and the models are not asked. 0 sets no limit.",
                          DoubleValue(0),
                          MakeDoubleAccessor(&OmrSpectrumChannel::m_maxRangeM),
                          MakeDoubleChecker<double>(0));
    return tid;
}

OmrSpectrumChannel::OmrSpectrumChannel() = default;

OmrSpectrumChannel::~OmrSpectrumChannel() = default;

void
OmrSpectrumChannel::DoDispose()
{
    m_groups.clear();
    MultiModelSpectrumChannel::DoDispose();
}

void
OmrSpectrumChannel::AddRx(Ptr<SpectrumPhy> phy)
{
    auto radio = DynamicCast<OmrSpectrumPhy>(phy);
    if (!radio)
    {
        MultiModelSpectrumChannel::AddRx(phy);
        return;
    }
    NS_ABORT_MSG_IF(!radio->m_network || radio->m_channel != this,
                    "OMR: an OmrSpectrumChannel serves only the OMR radios that were installed on "
                    "it. To add others with AddRx, give OmrHelper::SetChannel a "
                    "MultiModelSpectrumChannel.");
    if (radio->m_receives)
    {
        return;
    }
    const OmrNetwork* network = PeekPointer(radio->m_network);
    auto group = std::find_if(m_groups.begin(), m_groups.end(), [=](const Group& group) {
        return group.network == network;
    });
    (group == m_groups.end() ? m_groups.emplace_back(Group{network, {}}) : *group)
        .radios.push_back(radio);
    radio->m_receives = true;
}

void
OmrSpectrumChannel::RemoveRx(Ptr<SpectrumPhy> phy)
{
    MultiModelSpectrumChannel::RemoveRx(phy);
    auto radio = DynamicCast<OmrSpectrumPhy>(phy);
    if (!radio || radio->m_channel != this)
    {
        return;
    }
    for (auto& [network, radios] : m_groups)
    {
        radios.erase(std::remove(radios.begin(), radios.end(), radio), radios.end());
    }
    radio->m_receives = false;
    radio->NoteChange();
}

std::size_t
OmrSpectrumChannel::GetNDevices() const
{
    std::size_t count = MultiModelSpectrumChannel::GetNDevices();
    for (const Group& group : m_groups)
    {
        count += group.radios.size();
    }
    return count;
}

Ptr<NetDevice>
OmrSpectrumChannel::GetDevice(std::size_t i) const
{
    for (const Group& group : m_groups)
    {
        if (i < group.radios.size())
        {
            return group.radios[i]->GetDevice();
        }
        i -= group.radios.size();
    }
    return MultiModelSpectrumChannel::GetDevice(i);
}

void
OmrSpectrumChannel::StartTx(Ptr<SpectrumSignalParameters> signal)
{
    CheckModels();
    MultiModelSpectrumChannel::StartTx(signal);
    for (const Group& group : m_groups)
    {
        if (SerialIn(group.network, *signal) == 0 || !group.network->m_driver->Pulls())
        {
            Carry(signal, group);
        }
    }
}

void
OmrSpectrumChannel::Carry(Ptr<const SpectrumSignalParameters> signal, const Group& group)
{
    if (group.radios.empty())
    {
        return;
    }
    Ptr<const SpectrumModel> band = group.radios[0]->GetRxSpectrumModel();
    const double powerW = PowerInBandW(*signal->psd, *band);
    if (powerW == 0)
    {
        return;
    }
    Ptr<SpectrumSignalParameters> inBand = signal->Copy();
    inBand->psd = FlatSpectrum(band, powerW);
    const uint64_t serial = SerialIn(group.network, *signal);
    Ptr<MobilityModel> from = signal->txPhy->GetMobility();
    // By index, as a trace sink may add or remove a radio.
    for (size_t i = 0; i < group.radios.size(); ++i)
    {
        Ptr<OmrSpectrumPhy> radio = group.radios[i];
        if (const double gain = CalcGain(inBand, radio); gain != 0)
        {
            radio->Arrive(serial,
                          CalcDelay(from, radio->GetMobility()),
                          signal->duration,
                          powerW * gain);
        }
    }
}

void
OmrSpectrumChannel::CheckModels() const
{
    NS_ABORT_MSG_IF(m_phasedArraySpectrumPropagationLoss && !m_spectrumPropagationLoss,
                    "OMR: an OmrSpectrumChannel cannot apply a phased-array loss model, and OMR's "
                    "radios have no arrays. Keep that model on a MultiModelSpectrumChannel.");
#ifdef OMR_HAS_WRAPAROUND
    NS_ABORT_MSG_IF(GetObject<WraparoundModel>(),
                    "OMR: an OmrSpectrumChannel cannot wrap around. Give OmrHelper::SetChannel a "
                    "MultiModelSpectrumChannel.");
#endif
}

bool
OmrSpectrumChannel::IsObserved() const
{
#ifdef OMR_HAS_FILTERS
    if (m_filter)
    {
        return true;
    }
#endif
    return !m_gainTrace.IsEmpty() || !m_pathLossTrace.IsEmpty();
}

double
OmrSpectrumChannel::CalcGain(Ptr<SpectrumSignalParameters> signal, Ptr<OmrSpectrumPhy> receiver)
{
    Ptr<MobilityModel> to = receiver->GetMobility();
    Ptr<NetDevice> sender = signal->txPhy->GetDevice();
    if (!receiver->m_receives ||
        (sender && sender->GetNode() && sender->GetNode()->GetId() == receiver->m_nodeId))
    {
        return 0;
    }
#ifdef OMR_HAS_FILTERS
    if (m_filter && m_filter->Filter(signal, receiver))
    {
        return 0;
    }
#endif
    Ptr<MobilityModel> from = signal->txPhy->GetMobility();
    if (!from)
    {
        return 1;
    }
    const double sendingDb = AntennaGainDb(signal->txAntenna, *from, *to);
    const double receivingDb = AntennaGainDb(receiver->m_antenna, *to, *from);
    const double pathDb = m_propagationLoss ? m_propagationLoss->CalcRxPower(0, from, to) : 0;
    const double lossDb = -sendingDb - receivingDb - pathDb;
    if (IsObserved())
    {
        m_gainTrace(from, to, sendingDb, receivingDb, pathDb, lossDb);
        m_pathLossTrace(signal->txPhy, receiver, lossDb);
    }
    return lossDb > m_maxLossDb
               ? 0
               : ToRatio(-lossDb) * SpectrumGain(m_spectrumPropagationLoss, signal, from, to);
}

Time
OmrSpectrumChannel::CalcDelay(Ptr<MobilityModel> from, Ptr<MobilityModel> to) const
{
    return from && m_propagationDelay ? m_propagationDelay->GetDelay(from, to) : Time();
}

} // namespace ns3
