// round_trip IN OUT: compresses an image to within 10, and writes what a decoder sees.

#include <trinest/codec/codec.hpp>
#include <trinest/io/image_file.hpp>

#include <iostream>

int main(int argc, char** argv) {
    if (argc != 3)
        return 2;
    constexpr double epsilon = 10;
    const trinest::Image image = trinest::read_image(argv[1]);
    const std::vector<std::uint8_t> bytes = trinest::compress(image, epsilon);
    const trinest::Image decoded = trinest::decompress(bytes);
    trinest::write_image(argv[2], decoded);
    std::cout << bytes.size() << " bytes\n";
    return trinest::compare_images(image, decoded).max_error <= epsilon ? 0 : 1;
}
