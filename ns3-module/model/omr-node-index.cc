#include "omr-node-index.h"

#include <algorithm>
#include <cmath>

namespace ns3::omr_detail
{

void
NodeIndex::Fill(std::vector<Entry> entries)
{
    m_entries = std::move(entries);
    m_stripSize = 1 + static_cast<size_t>(4 * std::sqrt(m_entries.size()));
    m_stripTops.clear();
    std::sort(m_entries.begin(), m_entries.end(), [](auto& a, auto& b) { return a.y < b.y; });
    for (size_t first = 0; first < m_entries.size(); first += m_stripSize)
    {
        auto end = m_entries.begin() + std::min(first + m_stripSize, m_entries.size());
        m_stripTops.push_back((end - 1)->y);
        std::sort(m_entries.begin() + first, end, [](auto& a, auto& b) { return a.x < b.x; });
    }
}

void
NodeIndex::Find(const Area& area, std::vector<uint32_t>& found) const
{
    auto top = std::lower_bound(m_stripTops.begin(), m_stripTops.end(), area.bottom);
    for (; top != m_stripTops.end(); ++top)
    {
        const size_t first = (top - m_stripTops.begin()) * m_stripSize;
        auto end = m_entries.begin() + std::min(first + m_stripSize, m_entries.size());
        auto entry = std::partition_point(m_entries.begin() + first, end, [&](const Entry& e) {
            return e.x < area.left;
        });
        for (; entry != end && entry->x <= area.right; ++entry)
        {
            if (entry->y >= area.bottom && entry->y <= area.top)
            {
                found.push_back(entry->node);
            }
        }
        if (*top > area.top)
        {
            return;
        }
    }
}

} // namespace ns3::omr_detail
