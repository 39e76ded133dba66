#include "codec/hierarchy/network.hpp"

#include <algorithm>
#include <cmath>

namespace trinest::codec {
namespace {

// The build turns each file in models/ into a string literal.
constexpr char fast_weights[] =
#include "models/fast.inc"
    ;
constexpr char default_weights[] =
#include "models/default.inc"
    ;
constexpr char max_weights[] =
#include "models/max.inc"
    ;

template <std::size_t Effort, std::size_t Size>
const Model& parsed_once(const char (&literal)[Size]) {
    static const Model model =
        parse_model(Effort, {reinterpret_cast<const std::uint8_t*>(literal), Size - 1});
    return model;
}

} // namespace

Model parse_model(std::size_t effort, ByteView bytes) {
    Model model{effort};
    ByteReader reader(bytes);
    for (int guides = 0; guides <= most_guides; ++guides)
        for (std::vector<float>& network : model.weights[guides]) {
            network.resize(network_shapes[effort].weight_count(guides));
            for (float& weight : network)
                weight = weight_unit * static_cast<std::int16_t>(reader.fixed(2));
        }
    return model;
}

Bytes serialise_model(const Model& model) {
    ByteWriter writer;
    for (const auto& networks : model.weights)
        for (const std::vector<float>& network : networks)
            for (const float weight : network)
                writer.fixed(std::clamp(std::lround(weight / weight_unit), -32767L, 32767L), 2);
    return writer.take();
}

const Model& built_in_model(std::size_t effort) {
    switch (effort) {
    case 0:
        return parsed_once<0>(fast_weights);
    case 1:
        return parsed_once<1>(default_weights);
    default:
        return parsed_once<2>(max_weights);
    }
}

} // namespace trinest::codec
