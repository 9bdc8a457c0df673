#include "omr-helper.h"

#include "ns3/abort.h"
#include "ns3/omr-spectrum-channel.h"
#include "ns3/propagation-delay-model.h"
#include "ns3/propagation-loss-model.h"

#include <cmath>
#include <set>

namespace ns3
{

namespace
{

Ptr<OmrNetDevice>
AsOmr(Ptr<NetDevice> device)
{
    auto omr = DynamicCast<OmrNetDevice>(device);
    NS_ABORT_MSG_IF(!omr,
                    "OMR: the helper needs the OmrNetDevices that Install gave, not "
                        << device->GetInstanceTypeId().GetName());
    return omr;
}

} // namespace

OmrHelper::OmrHelper()
    : m_network(CreateObject<OmrNetwork>())
{
}

void
OmrHelper::SetAttribute(const std::string& name, const AttributeValue& value)
{
    m_network->SetAttribute(name, value);
}

void
OmrHelper::SetChannel(Ptr<SpectrumChannel> channel)
{
    m_channel = channel;
}

Ptr<SpectrumChannel>
OmrHelper::GetChannel()
{
    if (!m_channel)
    {
        m_channel = CreateObject<OmrSpectrumChannel>();
        AddPaperPropagation(m_channel);
    }
    return m_channel;
}

void
OmrHelper::AddPaperPropagation(Ptr<SpectrumChannel> channel) const
{
    omr_scenario_info info = m_network->Configure();
    auto loss = CreateObject<LogDistancePropagationLossModel>();
    loss->SetPathLossExponent(info.path_loss_exponent);
    loss->SetReference(1, -10 * std::log10(info.gain_at_1m));
    channel->AddPropagationLossModel(loss);
    channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
}

NetDeviceContainer
OmrHelper::Install(const NodeContainer& nodes)
{
    NetDeviceContainer devices;
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        auto device = CreateObject<OmrNetDevice>();
        (*node)->AddDevice(device);
        device->GetPhy()->SetChannel(GetChannel());
        m_network->Add(device);
        devices.Add(device);
    }
    return devices;
}

Ptr<OmrNetwork>
OmrHelper::GetNetwork() const
{
    return m_network;
}

void
OmrHelper::KeepAwake(const NetDeviceContainer& devices)
{
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        AsOmr(*device)->MakeSink();
    }
}

void
OmrHelper::PopulatePositions(const NetDeviceContainer& devices)
{
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        AsOmr(*device)->SharePosition();
    }
}

int64_t
OmrHelper::AssignStreams(const NetDeviceContainer& devices, int64_t stream) const
{
    std::set<Ptr<OmrNetwork>> assigned;
    int64_t used = 0;
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        auto omr = DynamicCast<OmrNetDevice>(*device);
        if (omr && assigned.insert(omr->GetNetwork()).second)
        {
            used += omr->GetNetwork()->AssignStreams(stream + used);
        }
    }
    return used;
}

} // namespace ns3
