"""Files as slicers, print services and archivers write them."""

import io
import zipfile

import numpy as np

from depowder_addon.core.geometry.mesh import Mesh, joined
from tests import made_meshes as made

BOX, PEG = made.block(0, (40, 40, 20)), made.block((15, 15, -10), (10, 10, 40))
SPACES = "http://schemas.microsoft.com/3dmanufacturing/"


def prusa_files(*volumes, copy_at=None, settings=""):
    """One mesh, in which each volume is a run of triangles."""
    ends = np.cumsum([len(mesh.faces) for mesh, _ in volumes])
    runs = "".join(
        f'<volume firstid="{end - len(mesh.faces)}" lastid="{end - 1}"><slic3rpe:text/>'
        f'<metadata key="{"modifier" if kind == "1" else "volume_type"}" value="{kind}"/></volume>'
        for end, (mesh, kind) in zip(ends, volumes, strict=True)
    )
    objects, items = made.mesh_object(1, joined(mesh for mesh, _ in volumes)), '<item objectid="1"/>'
    if copy_at:
        objects += '<object id="2"><components><component objectid="1"/></components></object>'
        items += '<item objectid="2" transform="1 0 0 0 1 0 0 0 1 {} {} 0"/>'.format(*copy_at)
    config = (
        f'<config><object id="1"><metadata type="object" key="name" value="gear"/>{runs}</object></config>'
    )
    others = {"Metadata/Slic3r_PE_model.config": config, "Metadata/Slic3r_PE.config": settings}
    return made.model_xml(objects, items), others


def prusa(*volumes, **options):
    return made.package(*prusa_files(*volumes, **options))


def bambu(*volumes):
    """Each volume is an object in a second document, and is moved by its component."""
    meshes = components = parts = ""
    for k, (mesh, kind) in enumerate(volumes, 1):
        centred = Mesh(mesh.vertices - k, mesh.faces)
        meshes += made.mesh_object(k, centred, 'type="other"' * (kind == "negative_part"))
        components += f'<component p:path="/3D/Objects/a.model" objectid="{k}" '
        components += f'transform="1 0 0 0 1 0 0 0 1 {k} {k} {k}"/>'
        parts += f'<part id="{k}" subtype="{kind}"/>'
    root = made.model_xml(
        f'<object id="9"><components>{components}</components></object>', '<item objectid="9"/>'
    )
    config = f'<config><object id="9">{parts}</object></config>'
    others = {"3D/Objects/a.model": made.model_xml(meshes, ""), "Metadata/model_settings.config": config}
    return made.package(root.replace("unit=", 'requiredextensions="p" unit='), others)


def plates_files():
    """Three lids, one on each of two plates and one on none, and a pin that is switched off."""

    def keyed(**values):
        return "".join(f'<metadata key="{key}" value="{value}"/>' for key, value in values.items())

    def copy(object_id, number):
        return f"<model_instance>{keyed(object_id=object_id, instance_id=number)}</model_instance>"

    items = "".join(f'<item objectid="1" transform="1 0 0 0 1 0 0 0 1 {x} 0 0"/>' for x in (0, 300, -200))
    model = made.model_xml(
        made.mesh_object(1, made.block()) + made.mesh_object(2, PEG),
        items + '<item objectid="2" printable="0"/>',
    )
    config = (
        f'<config><object id="1">{keyed(name="lid")}</object><object id="2">{keyed(name="pin")}</object>'
        f"<plate>{keyed(plater_id=1, plater_name='')}{copy(1, 0)}{copy(2, 0)}</plate>"
        f"<plate>{keyed(plater_id=2, plater_name='Spares')}{copy(1, 1)}</plate></config>"
    )
    return model, {"Metadata/model_settings.config": config}


def plates():
    return made.package(*plates_files())


def requiring(extension, model):
    return made.package(model.replace("unit=", f'xmlns:b="{SPACES}{extension}" requiredextensions="b" unit='))


def lattice_xml(beams, options="", vertices=((10, 10, 0), (10, 10, 30))):
    """Object 1 is a box that holds the lowest 20 mm of the default beam."""
    rows = "".join(f"<b:beam {beam}/>" for beam in ([beams] if isinstance(beams, str) else beams))
    body = f'<b:beamlattice radius="2" minlength="0.01" {options}><b:beams>{rows}</b:beams></b:beamlattice>'
    struts = made.mesh_object(2, Mesh(np.array(vertices), np.zeros((0, 3)))).replace(
        "</mesh>", body + "</mesh>"
    )
    model = made.model_xml(made.mesh_object(1, made.block((0, 0, -10), 30)) + struts, '<item objectid="2"/>')
    return model.replace("unit=", f'xmlns:b="{SPACES}beamlattice/2017/02" requiredextensions="b" unit=')


def lattice(*arguments, **options):
    return made.package(lattice_xml(*arguments, **options))


def tagged(names, numbers):
    return "".join(f"<{name}>{number}</{name}>" for name, number in zip(names.split(), numbers, strict=True))


def amf(*volumes, unit="millimeter", rest="", normals=False):
    """One object. A volume is a mesh, or a mesh and what follows "<volume"."""
    volumes = [volume if isinstance(volume, tuple) else (volume, ">") for volume in volumes]
    vertices, body, first = "", "", 0
    for mesh, start in volumes:
        for row in mesh.vertices.tolist():
            normal = f"<normal>{tagged('nx ny nz', row)}</normal>" * normals
            vertices += f"<vertex><coordinates>{tagged('x y z', row)}</coordinates>{normal}</vertex>\n"
        faces = "".join(
            f"<triangle>{tagged('v1 v2 v3', row)}</triangle>\n" for row in (mesh.faces + first).tolist()
        )
        body, first = f"{body}<volume{start}{faces}</volume>", first + len(mesh.vertices)
    body = f'<object id="1"><mesh><vertices>{vertices}</vertices>{body}</mesh></object>'
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<amf unit="{unit}">{body}{rest}</amf>'


def vrml_points(mesh):
    return "point [ " + ",\n".join(" ".join(map(str, row)) for row in mesh.vertices.tolist()) + " ]"


def vrml_faces(faces):
    return "coordIndex [ " + ", -1,\n".join(", ".join(map(str, row)) for row in faces.tolist()) + " ]"


def vrml_shape(mesh):
    look = 'appearance Appearance { material Material { shininess .5 } texture ImageTexture { url "#}" } }'
    faces = f"IndexedFaceSet {{ coord Coordinate {{ {vrml_points(mesh)} }} {vrml_faces(mesh.faces)} }}"
    return f"Shape {{ {look} # a remark {{\n geometry {faces} }}"


def vrml(body):
    return f"#VRML V2.0 utf8\n{body if isinstance(body, str) else vrml_shape(body)}\n"


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return buffer.getvalue()
