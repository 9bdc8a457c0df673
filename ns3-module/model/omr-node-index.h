#ifndef OMR_NODE_INDEX_H
#define OMR_NODE_INDEX_H

#include <cstdint>
#include <vector>

namespace ns3::omr_detail
{

/// A rectangle in x and y.
struct Area
{
    double left;
    double right;
    double bottom;
    double top;

    Area GrownBy(double marginM) const
    {
        return {left - marginM, right + marginM, bottom - marginM, top + marginM};
    }
};

/**
 * Finds the nodes in an area without a look at the others. It keeps them in strips of equal
 * count, so that a node far from the rest costs nothing, as it would in a grid.
 */
class NodeIndex
{
  public:
    struct Entry
    {
        double x;
        double y;
        uint32_t node;
    };

    void Fill(std::vector<Entry> entries);
    /// Appends the nodes in the area.
    void Find(const Area& area, std::vector<uint32_t>& found) const;

  private:
    std::vector<Entry> m_entries; //!< by strip, and in each by x
    std::vector<double> m_stripTops;
    std::size_t m_stripSize{1};
};

} // namespace ns3::omr_detail

#endif // OMR_NODE_INDEX_H
