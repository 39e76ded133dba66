#include "command.hpp"
#include "figures.hpp"
#include "image/metadata_keys.hpp"
#include "io/file.hpp"
#include "mesh_figures.hpp"
#include "trinest/image/georeference.hpp"
#include "trinest/io/mesh_file.hpp"
#include "trinest/io/raster_file.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace trinest::cli {
namespace {

std::string describe_metadata(const Metadata& metadata, Json& json) {
    std::string text;
    json["metadata"] = Json::array();
    for (const auto& entry : metadata)
        json["metadata"].push_back(entry.first);
    if (const auto profile = metadata.find(image::icc_key); profile != metadata.end())
        text += labelled("profile", fmt::format("ICC, {} bytes", grouped(profile->second.size())));
    if (const auto map = map_transform(metadata)) {
        json["map"] = {
            {"origin", map->origin}, {"per_column", map->per_column}, {"per_row", map->per_row}};
        text += labelled("map",
                         fmt::format("first pixel at {:.10g}, {:.10g}; {:.10g} x {:.10g} {}apart",
                                     map->origin[0], map->origin[1],
                                     std::hypot(map->per_column[0], map->per_column[1]),
                                     std::hypot(map->per_row[0], map->per_row[1]),
                                     map->is_geographic ? "degrees " : ""));
    }
    return text;
}

std::string describe_tnz(const std::string& path, Json& json) {
    const CompressedInfo info = inspect_tnz(path);
    json["kind"] = "tnz";
    json["format_version"] = info.format_version;
    std::string text =
        labelled("format", fmt::format("tnz version {}, checksums good", info.format_version));
    text += describe(info.image, json);
    text += describe_metadata(info.image.metadata, json);
    json["epsilon"] = info.epsilon;
    json["interpolation"] = to_string(info.interpolation);
    json["effort"] = to_string(info.effort);
    json["tile_size"] = info.tile_size;
    text += labelled("epsilon", fmt::format("{}", info.epsilon));
    text += labelled("coding", fmt::format("{} interpolation, {} effort, tiles of {}",
                                           to_string(info.interpolation), to_string(info.effort),
                                           info.tile_size));
    return text + describe_size(info.image, io::file_size(io::open_input(path).get()), json);
}

std::string describe_image_file(const std::string& path, Session& session, Json& json) {
    const ImageInfo info = open_image(path, {.notice = session.warnings()})->info();
    json["kind"] = "image";
    const std::string text = describe(info, json);
    return text + describe_metadata(info.metadata, json);
}

class Info final : public Command {
public:
    void declare(Options& options) override {
        options.add("FILE", path_, "An image, a .tnz file or a mesh").required();
    }

    void run(Session& session) override {
        Json json{{"file", path_}};
        const std::string text = describe_file(session, json);
        session.result(json, path_ + '\n' + text);
    }

private:
    std::string describe_file(Session& session, Json& json) const {
        if (is_mesh_file(path_))
            return describe_mesh(read_mesh(path_, session.warnings()), json);
        return is_tnz_file(path_) ? describe_tnz(path_, json)
                                  : describe_image_file(path_, session, json);
    }

    std::string path_;
};

const Registration<Info> info_command({"info",
                                       Topic::images,
                                       "Describe an image, a .tnz file or a mesh",
                                       {"trinest info camera.tnz", "trinest info plate.msh"}});

} // namespace
} // namespace trinest::cli
