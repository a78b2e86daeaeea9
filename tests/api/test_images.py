"""Images and masks as people save them. Each must give what the plain pair gives."""

import base64
import io

import numpy as np
import pytest
from harness import codes
from PIL import Image
from test_equations import inpainting

STRIPE = np.zeros((24, 24), bool)
STRIPE[6:18] = True
DAMAGE = np.zeros((24, 24), bool)
DAMAGE[3:21, 10:13] = True
INK = STRIPE & ~DAMAGE


def painted(where, ink, ground, kind=np.uint8):
    chosen = where[..., None] if isinstance(ink, tuple) else where
    return Image.fromarray(np.where(chosen, ink, ground).astype(kind))


def restored(server, image, mask):
    result = server.job({"equation": inpainting(image, mask, steps=20), "report": []}).result
    picture = Image.open(io.BytesIO(base64.b64decode(result.image_base64)))
    return np.asarray(picture.convert("L")), codes(result)


def assert_restored(server, image, mask, ink, ground):
    pixels, warnings = restored(server, image, mask)
    assert np.array_equal(pixels, np.where(STRIPE, ink, ground)) and not warnings


def over_the_image():
    pixels = np.array(painted(INK, (230,) * 3, (20,) * 3))
    pixels[DAMAGE] = (255, 0, 0)
    return Image.fromarray(pixels)


MASKS = {
    "white on black": painted(DAMAGE, 255, 0),
    "one bit": Image.fromarray(DAMAGE),
    "0 and 1": painted(DAMAGE, 1, 0),
    "0 and 1 in 16 bits": painted(DAMAGE, 1, 0, np.uint16),
    "0 and 255 in 16 bits": painted(DAMAGE, 255, 0, np.uint16),
    "labels": painted(DAMAGE, 1 + 4 * STRIPE, 0),
    "grey": painted(DAMAGE, 100, 0),
    "red on black": painted(DAMAGE, (255, 0, 0), (0, 0, 0)),
    "dark blue in a palette": painted(DAMAGE, (0, 0, 128), (0, 0, 0)).quantize(2),
    "green on white": painted(DAMAGE, (0, 200, 0), (255, 255, 255)),
    "yellow on purple": painted(DAMAGE, (253, 231, 36), (68, 1, 84)),
    "red over the image": over_the_image(),
    "black ink": painted(DAMAGE, (0, 0, 0, 255), (0, 0, 0, 0)),
    "white ink": painted(DAMAGE, (255, 255, 255, 255), (255, 255, 255, 0)),
    "faint ink": painted(DAMAGE, (255, 0, 0, 80), (0, 0, 0, 0)),
    "pink on white": painted(DAMAGE, (255, 220, 220), (255, 255, 255)),
    "erased from the image": painted(
        DAMAGE, (0, 0, 0, 0), np.array(painted(INK, 255, 0).convert("RGBA"))
    ),
    "erased": painted(DAMAGE, (0, 0, 0, 0), (0, 0, 0, 255)),
}


@pytest.mark.parametrize("name", MASKS)
def test_a_mask_is_read_as_it_was_meant(server, name):
    assert_restored(server, painted(INK, 200, 40), MASKS[name], 200, 40)


def test_sixteen_bits_keep_their_tones(server):
    image = painted(INK, 200 * 257, 40 * 257, np.uint16)
    assert_restored(server, image, MASKS["one bit"], 200, 40)


@pytest.mark.parametrize("ink, ground", [(0, 255), (255, 0)])
def test_ink_stands_out_from_a_transparent_ground(server, ink, ground):
    image = painted(INK, (ink, ink, ink, 255), (ink, ink, ink, 0))
    assert_restored(server, image, MASKS["one bit"], ink, ground)


def test_a_blank_mask_and_an_inverted_one_are_warned_of(server):
    image = painted(INK, 200, 40)
    for blank in (Image.new("L", image.size), Image.new("RGBA", image.size, (255, 255, 255, 0))):
        pixels, warnings = restored(server, image, blank)
        assert np.array_equal(pixels, image) and warnings == {"nothing_masked"}
    assert "one_tone_left" in restored(server, image, painted(INK, 255, 0))[1]
    assert "mostly_masked" in restored(server, image, painted(DAMAGE, 0, 255))[1]
