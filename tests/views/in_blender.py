"""Import a mesh and render it, untouched: blender -b -P in_blender.py -- MESH PICTURE PIXELS."""

import math
import os
import sys

import bpy
import numpy as np

vars(np).setdefault("bool", bool)  # Debian's Blender 3.4 is older than its NumPy
mesh, picture, pixels = sys.argv[sys.argv.index("--") + 1 :]
bpy.data.objects.remove(bpy.data.objects["Cube"])
bpy.ops.import_scene.gltf(filepath=mesh)
scene, corners = bpy.context.scene, np.array(bpy.context.selected_objects[0].bound_box)
size, camera = np.ptp(corners, axis=0).max(), scene.camera
camera.location = corners.mean(axis=0) - [0, 2 * size, 0]
camera.rotation_euler = math.pi / 2, 0, 0
camera.data.type, camera.data.ortho_scale, camera.data.clip_end = "ORTHO", 1.1 * size, 9 * size
scene.world.node_tree.nodes["Background"].inputs[0].default_value = 1, 1, 1, 1
scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 16, False
scene.render.resolution_x = scene.render.resolution_y = int(pixels)
scene.render.film_transparent, scene.view_settings.view_transform = True, "Standard"
scene.render.filepath = os.path.abspath(picture)
bpy.ops.render.render(write_still=True)
