#include "trinest/image/rows.hpp"

#include "trinest/core/error.hpp"

#include <algorithm>

namespace trinest {
namespace {

class ImageRows final : public RowSource {
public:
    explicit ImageRows(Image image) : image_(std::move(image)), rest_(image_.bytes()) {}

    const ImageInfo& info() const override { return image_.info(); }
    void read(std::span<std::byte> rows) override {
        if (rows.size() > rest_.size())
            throw InputError("more rows were asked for than the image has");
        std::copy_n(rest_.begin(), rows.size(), rows.begin());
        rest_ = rest_.subspan(rows.size());
    }

private:
    Image image_;
    std::span<const std::byte> rest_;
};

} // namespace

Image read_all_rows(RowSource& source) {
    Image image(source.info());
    source.read(image.bytes());
    return image;
}

void copy_rows(RowSource& source, RowSink& sink) {
    const std::size_t row_bytes = source.info().row_bytes();
    const std::size_t rows_at_once = 1 + (std::size_t{1} << 18) / row_bytes;
    std::vector<std::byte> rows;
    for (std::size_t left = source.info().height; left > 0; left -= rows.size() / row_bytes) {
        rows.resize(std::min(left, rows_at_once) * row_bytes);
        source.read(rows);
        sink.write(rows);
    }
    sink.finish();
}

std::unique_ptr<RowSource> rows_of(Image image) {
    return std::make_unique<ImageRows>(std::move(image));
}

} // namespace trinest
