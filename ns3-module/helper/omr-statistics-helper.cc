#include "omr-statistics-helper.h"

#include "ns3/abort.h"
#include "ns3/omr-trials.h"

#include <utility>

namespace ns3
{

OmrStatisticsHelper::OmrStatisticsHelper()
    : m_trials(std::make_shared<omr_detail::Trials>())
{
}

void
OmrStatisticsHelper::Install(Ptr<OmrNetwork> network)
{
    NS_ABORT_MSG_IF(network->m_driver || network->m_trials,
                    "OMR: install OmrStatisticsHelper on a network once, before the first Send "
                    "and Simulator::Run");
    network->CheckNotDisposed();
    network->m_trials = m_trials;
    m_onlyNetwork = std::exchange(m_hasNetwork, true) ? nullptr : network;
}

std::string
OmrStatisticsHelper::GetResult(omr_format format) const
{
    return m_onlyNetwork && !m_onlyNetwork->m_isDisposed ? m_onlyNetwork->GetResult(format)
                                                         : m_trials->GetResult(format);
}

std::string
OmrStatisticsHelper::GetResultJson() const
{
    return GetResult(OMR_FORMAT_JSON);
}

std::string
OmrStatisticsHelper::GetResultText() const
{
    return GetResult(OMR_FORMAT_TEXT);
}

} // namespace ns3
