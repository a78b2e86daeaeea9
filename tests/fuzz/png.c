// The input is a PNG file, as an image and as a mask.
#include "server/field/image.h"
#include "server/field/mask.h"
#include "tests/fuzz/fuzz.h"

#include <zlib.h>

// Or nearly every mutation would end at a checksum.
static void mend_checksums(uint8_t *bytes, size_t size) {
    for (size_t at = 8, length; at + 12 <= size; at += length + 12) {
        length = 0;
        for (int i = 0; i < 4; i++)
            length = length << 8 | bytes[at + i];
        if (length > size - at - 12)
            return;
        uLong sum = crc32(0, bytes + at + 4, (uInt)length + 4);
        for (int i = 0; i < 4; i++)
            bytes[at + 8 + length + i] = (uint8_t)(sum >> 8 * (3 - i));
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    SCOPED Pool pool = {0};
    Fault fault = {0};
    char *bytes = terminated(&pool, data, size);
    mend_checksums((uint8_t *)bytes, size);
    Raster raster;
    Image image;
    if (!raster_from_png(&pool, (Text){bytes, size}, "/equation", &raster, &fault)) {
        check_refusal(&fault);
        return 0;
    }
    CHECK(raster.width >= 2 && raster.height >= 2 && raster.count <= MAX_IMAGE_PIXELS);
    bool *damaged = NEW(&pool, bool, raster.count);
    CHECK(damaged && image_from_raster(&pool, &raster, &image, &fault));
    mask_read(&raster, damaged);
    for (int p = 1; p < raster.count; p++)
        if (memcmp(raster.pixels[p], raster.pixels[0], sizeof(Pixel)) == 0)
            CHECK(damaged[p] == damaged[0] && memcmp(image.colour[p], image.colour[0], 3) == 0);
    return 0;
}
