#include "trinest/image/rows.hpp"

namespace trinest {

Image read_all_rows(RowSource& source) {
    Image image(source.info());
    source.read(image.bytes());
    return image;
}

} // namespace trinest
