// Tells an MSH file from the other files that people send in its place.
#include "core/mesh/msh.h"

#include <ctype.h>
#include <stdint.h>
#include <string.h>

enum { HEAD_BYTES = 1 << 16, LONGEST_NAME = 260 };

#define BY_GMSH(extension) "Convert it with: gmsh plate." extension " -save -o new.msh"
#define BY_MESHIO(input) "Convert it with: meshio convert " input " new.msh -o gmsh22"
#define AS_POLYGON "Give its outline's points as {\"polygon\": [[x, y], …]}"

typedef enum { AT_START, AT_A_LINE, ANYWHERE } Position;

// The first that fits is taken. Marks are parted by |, and blind to case.
static const struct {
    Position position;
    const char *marks, *name, *advice;
} FORMATS[] = {
    {AT_START, "\x1f\x8b", "compressed with gzip", "Unpack it first: gunzip plate.msh.gz"},
    {AT_START, "PK\x03\x04", "a zip archive", "Unpack it first: unzip plate.zip"},
    {AT_START, "\x89PNG|\xff\xd8\xff|%PDF", "a picture", AS_POLYGON},
    {AT_START, "\x89HDF", "an HDF5 file, such as MED",
     "Convert it with: meshio convert plate.med new.msh -o gmsh22"},
    {AT_START, "$NOD", "in Gmsh's old format MSH 1", BY_GMSH("msh")},
    {AT_START, "# vtk DataFile", "a VTK file", BY_GMSH("vtk")},
    {AT_START, "ISO-10303-21", "a STEP drawing", "Mesh it with: gmsh -2 plate.step -o new.msh"},
    {AT_START, "MeshVersionFormatted", "a Medit mesh", BY_GMSH("mesh")},
    {AT_START, "ply\n", "a PLY file", BY_MESHIO("plate.ply")},
    {AT_START, "OFF\n", "an OFF file", BY_MESHIO("plate.off")},
    {AT_START, "version https://git-lfs", "a Git LFS pointer", "Fetch the file: git lfs pull"},
    {AT_START, "<!DOCTYPE html|<html", "a web page", "Download the raw file, not its page"},
    {AT_START, "{", "JSON",
     "Send the spec as the spec, and vertices as {\"vertices\": […], \"triangles\": […]}"},
    {ANYWHERE, "<VTKFile", "a VTK XML file", BY_MESHIO("plate.vtu")},
    {ANYWHERE, "<Xdmf", "an XDMF file", BY_MESHIO("plate.xdmf")},
    {ANYWHERE, "<dolfin", "a DOLFIN XML file", BY_MESHIO("plate.xml")},
    {ANYWHERE, "<svg", "an SVG drawing", AS_POLYGON},
    {AT_A_LINE, "facet normal", "an STL file", BY_GMSH("stl")},
    {AT_A_LINE, "*KEYWORD", "an LS-DYNA file",
     "Export it as STL or Abaqus input, and convert that with Gmsh or meshio"},
    {AT_A_LINE, "*Heading|*Node", "an Abaqus input file", BY_MESHIO("plate.inp")},
    {AT_A_LINE, "(2 2)|(2 3)|(10 (", "an ANSYS Fluent mesh", BY_MESHIO("-i ansys plate.msh")},
    {AT_A_LINE, "/PREP7|NBLOCK,|/COM,ANSYS", "an ANSYS archive",
     "Export it as STL or Abaqus input, and convert that with Gmsh or meshio"},
    {AT_A_LINE, "BEGIN BULK|GRID |GRID,|GRID*", "a Nastran file", BY_GMSH("bdf")},
    {AT_A_LINE, "SECTION\n|AutoCAD Binary DXF", "a DXF drawing",
     AS_POLYGON ", or save it as STEP and mesh that with: gmsh -2 plate.step -o new.msh"},
    {ANYWHERE, "SetFactory|Point(|Point (|Plane Surface|Rectangle(|Disk(", "a .geo script",
     "Mesh it first: gmsh -2 plate.geo -o new.msh"},
};

static bool has_mark(MshFile file, Position position, const char *mark, size_t length) {
    size_t size = file.size < HEAD_BYTES ? file.size : HEAD_BYTES;
    bool begins_line = true;
    for (size_t at = 0; at + length <= size; at++) {
        if ((begins_line || position == ANYWHERE) && !strncasecmp(file.bytes + at, mark, length))
            return true;
        bool blank = isspace((unsigned char)file.bytes[at]);
        if (!blank && position == AT_START)
            return false;
        begins_line = file.bytes[at] == '\n' || (begins_line && blank);
    }
    return false;
}

static bool has_any_mark(MshFile file, Position position, const char *marks) {
    for (size_t length; *marks; marks += length + (marks[length] == '|')) {
        length = strcspn(marks, "|");
        if (has_mark(file, position, marks, length))
            return true;
    }
    return false;
}

// It has no mark: 80 bytes of anything, a count, and 50 bytes for each triangle.
static bool is_binary_stl(MshFile file) {
    uint64_t count = 0;
    for (int i = 3; file.size >= 84 && i >= 0; i--)
        count = count << 8 | (unsigned char)file.bytes[80 + i];
    return count > 0 && file.size == 84 + 50 * count;
}

static bool is_file_name(MshFile file) {
    size_t line = strcspn(file.bytes, "\n");
    return line + 1 >= file.size && line < LONGEST_NAME && memchr(file.bytes, '.', line);
}

static bool refuse(MshFile file, const char *name, const char *advice, Fault *fault) {
    return FAIL(fault, FAULT_INVALID, file.place,
                "This is %s, not a Gmsh mesh of version 2.2 or 4.1. %s", name, advice);
}

bool msh_check_format(MshFile file, Fault *fault) {
    bool packed = has_any_mark(file, AT_START, FORMATS[0].marks) ||
                  has_any_mark(file, AT_START, FORMATS[1].marks);
    if (!packed && memmem(file.bytes, file.size, "$MeshFormat", strlen("$MeshFormat")) &&
        !has_any_mark(file, AT_START, "{|<"))
        return true;
    if (is_binary_stl(file))
        return refuse(file, "a binary STL file", BY_GMSH("stl"), fault);
    for (int i = 0; i < COUNT_OF(FORMATS); i++)
        if (has_any_mark(file, FORMATS[i].position, FORMATS[i].marks))
            return refuse(file, FORMATS[i].name, FORMATS[i].advice, fault);
    if (is_file_name(file))
        return refuse(file, "a file's name",
                      "The server reads no files. Send its content: curl -F spec=@spec.json -F "
                      "mesh=@plate.msh, or biharmd solve spec.json --mesh plate.msh",
                      fault);
    return refuse(file, file.size ? "a file without $MeshFormat" : "an empty file",
                  "Send the .msh file that gmsh -2 writes.", fault);
}
