#include "io/image/formats.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace trinest::io {
namespace {

class NamedRows final : public RowSource {
public:
    NamedRows(std::filesystem::path path, std::unique_ptr<RowSource> rows)
        : path_(std::move(path)), rows_(std::move(rows)) {}

    const ImageInfo& info() const override { return rows_->info(); }
    void read(std::span<std::byte> rows) override {
        naming_file(path_, [&] { rows_->read(rows); });
    }

private:
    std::filesystem::path path_;
    std::unique_ptr<RowSource> rows_;
};

void check_whole_rows(const ImageInfo& info, int next_row, std::size_t bytes) {
    if (bytes % info.row_bytes() != 0 ||
        bytes / info.row_bytes() > static_cast<std::size_t>(info.height - next_row))
        throw InputError("the bytes are not whole rows of what is left of the image");
}

} // namespace

void RowReader::read(std::span<std::byte> rows) {
    check_whole_rows(info_, next_row_, rows.size());
    for (const std::size_t size = info_.row_bytes(); !rows.empty(); rows = rows.subspan(size))
        read_row(next_row_++, rows.first(size));
}

void RowWriter::write(std::span<const std::byte> rows) {
    check_whole_rows(info_, next_row_, rows.size());
    for (const std::size_t size = info_.row_bytes(); !rows.empty(); rows = rows.subspan(size))
        write_row(next_row_++, rows.first(size));
}

void RowWriter::finish() {
    if (next_row_ != info_.height)
        throw InputError(with_file_name(file_.path(), "not all the rows were written"));
    write_end();
    file_.commit();
}

std::unique_ptr<RowSource> naming_rows(const std::filesystem::path& path,
                                       std::unique_ptr<RowSource> rows) {
    return std::make_unique<NamedRows>(path, std::move(rows));
}

int choose_page(int page_count, const ImageReadOptions& options) {
    if (options.page && (*options.page < 1 || *options.page > page_count))
        throw InputError(
            fmt::format("there is no page {}: the file has {}", *options.page, page_count));
    if (options.page || page_count == 1)
        return options.page.value_or(1) - 1;
    if (!options.notice)
        throw InputError(fmt::format("the file has {} pages, and none was chosen", page_count));
    options.notice(fmt::format("only the first of {} pages was read", page_count));
    return 0;
}

void tell(const std::function<void(std::string_view)>& notice, std::string_view message) {
    if (notice)
        notice(message);
}

void swap_sample_bytes(std::span<std::byte> row, std::size_t size) {
    for (std::size_t i = 0; size > 1 && i < row.size(); i += size)
        std::reverse(&row[i], &row[i] + size);
}

void check_plausible(const ImageInfo& info, std::FILE* file, double most_samples_per_byte) {
    check_image_info(info);
    if (static_cast<double>(info.pixel_count()) * info.channels >
        static_cast<double>(file_size(file)) * most_samples_per_byte)
        throw InputError(fmt::format("the file is cut short: {} bytes cannot hold {} x {} pixels",
                                     file_size(file), info.width, info.height));
}

std::string contents_of(std::FILE* file) {
    std::string bytes(file_size(file), '\0');
    std::rewind(file);
    bytes.resize(std::fread(bytes.data(), 1, bytes.size(), file));
    return bytes;
}

} // namespace trinest::io
