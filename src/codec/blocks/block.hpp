#pragma once

#include "codec/blocks/samples.hpp"
#include "codec/hierarchy/hierarchy.hpp"
#include "trinest/codec/codec.hpp"

// A block is one group of channels in one tile. It is decoded without any other.
namespace trinest {
class NodeSet;
}

namespace trinest::codec {

/// The first byte of a block.
enum class Method : std::uint8_t {
    /// The mesh itself, with missing samples apart.
    hierarchy = 0,
    /// The few values that occur, and their ranks through the hierarchy without loss.
    ranks = 1,
    /// The few colours that occur, and a label for each pixel.
    labels = 2,
    /// The samples as they are.
    stored = 3,
    /// One colour.
    flat = 4,
};

struct BlockSettings {
    TileShape tile{};
    Interpolation interpolation = Interpolation::linear;
    Effort effort = Effort::normal;
};

/// How much the encoder may lose.
struct Allowance {
    /// Holds for every sample.
    double bound = 0;
    /// The mean tolerance of the finest nodes, at most `bound`. See Schedule.
    double finest = 0;
    std::uint8_t taper = 0;
};

/// The values of a mesh at every pixel of a block, NaN where a sample is missing.
using Surface = std::vector<Plane<double>>;

/// Where a decoded block goes.
struct BlockOutput {
    /// Receives the pixels of the tile that are 2^level apart.
    TargetWindow samples;
    int level = 0;
    /// If set, gains the nodes that the block needs.
    NodeSet* nodes = nullptr;
    /// If set, receives a surface that is linear between those nodes and rounds to the samples.
    Surface* surface = nullptr;
};

/// Codes a block by whichever method suits it. Fills `output`, if given, as a decoder would.
Bytes encode_block(const BlockSettings& settings, const Allowance& allowance,
                   const SourceWindow& source, const BlockOutput* output);

/// Returns whether the block is a plain mesh, which agrees with its neighbours on their border.
bool decode_block(const BlockSettings& settings, ByteView bytes, const BlockOutput& output);

} // namespace trinest::codec
