// The deflected plate in 3D, with the map as its skin. This file and three load only when needed.
import {
  BufferAttribute,
  BufferGeometry,
  CanvasTexture,
  DirectionalLight,
  DoubleSide,
  HemisphereLight,
  LineBasicMaterial,
  LineSegments,
  Mesh,
  MeshLambertMaterial,
  PerspectiveCamera,
  Raycaster,
  SRGBColorSpace,
  Scene,
  Vector2,
  WebGLRenderer,
} from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import type { Field } from "../api/field";
import type { Point } from "../api/types";
import { ARROWS, h } from "../dom";
import { paint, viewOf, type Look, type View } from "./paint";

const SKIN_PIXELS = 1024;
const HEIGHT = 0.2; // of the greatest deflection, over the plate's diameter

export class Relief {
  private readonly renderer: WebGLRenderer;
  private readonly scene = new Scene();
  private readonly camera = new PerspectiveCamera(28, 1, 0.05, 20);
  private readonly controls: OrbitControls;
  private readonly skin = h("canvas", { width: SKIN_PIXELS, height: SKIN_PIXELS });
  private readonly texture = new CanvasTexture(this.skin);
  private readonly plate = new Mesh(
    new BufferGeometry(),
    new MeshLambertMaterial({ map: this.texture, side: DoubleSide }),
  );
  private readonly restingRim = new LineSegments(
    new BufferGeometry(),
    new LineBasicMaterial({ color: 0x8a93a3 }),
  );
  private shown?: { field: Field; toPlane: (x: number, y: number) => Point };
  private frame = 0;

  /** Throws without WebGL. */
  constructor(
    private readonly panel: HTMLElement,
    hover: (at: Point | undefined) => void,
  ) {
    this.renderer = new WebGLRenderer({ antialias: true, alpha: true });
    const canvas = this.renderer.domElement;
    canvas.tabIndex = 0;
    canvas.role = "application";
    canvas.ariaLabel = "The plate in 3D. Drag it, or turn it with the arrow keys.";
    panel.prepend(canvas);
    this.texture.colorSpace = SRGBColorSpace;
    this.texture.anisotropy = 4;
    const sun = new DirectionalLight(0xffffff, 1.5);
    sun.position.set(-1, -0.6, 1.6);
    const sky = new HemisphereLight(0xffffff, 0x999999, 1.9);
    sky.position.set(0, 0, 1);
    this.scene.add(this.plate, this.restingRim, sun, sky);
    this.camera.up.set(0, 0, 1);
    this.camera.position.set(0.8, -1.45, 1.4);
    this.controls = new OrbitControls(this.camera, canvas);
    this.controls.enableZoom = this.controls.enablePan = false;
    this.controls.addEventListener("change", () => this.redraw());
    canvas.style.touchAction = "pan-y"; // a finger can still scroll the page
    canvas.addEventListener("keydown", (event) => this.turn(event));
    canvas.addEventListener(
      "pointermove",
      (event) => event.buttons || hover(this.pointUnder(event)),
    );
    canvas.addEventListener("pointerleave", () => hover(undefined));
    new ResizeObserver(() => this.redraw()).observe(panel);
  }

  /** `range` is that of u, which the height is fitted to. */
  show(field: Field, look: Look, range: [number, number]): void {
    const view = viewOf(field.box, SKIN_PIXELS, SKIN_PIXELS, 4);
    paint(this.skin, field, view, look);
    this.texture.needsUpdate = true;
    if (field !== this.shown?.field) this.shape(field, range, view);
    this.swing(1);
  }

  swing(gain: number): void {
    this.plate.scale.z = Math.abs(gain) < 1e-3 ? 1e-3 : gain;
    this.redraw();
  }

  private shape(field: Field, [low, high]: [number, number], { left, top, zoom }: View): void {
    const side = SKIN_PIXELS / zoom;
    const { x, y, box } = field;
    const u = field.quantities.get("u")!;
    const ground = Math.max(low, Math.min(high, 0));
    const lift = HEIGHT / (high - low || 1);
    const diameter = Math.hypot(box.x1 - box.x0, box.y1 - box.y0);
    const [midX, midY] = [(box.x0 + box.x1) / 2, (box.y0 + box.y1) / 2];
    const positions = new Float32Array(3 * x.length);
    const onSkin = new Float32Array(2 * x.length);
    for (let p = 0; p < x.length; p++) {
      positions[3 * p] = (x[p] - midX) / diameter;
      positions[3 * p + 1] = (y[p] - midY) / diameter;
      positions[3 * p + 2] = lift * (u[p] - ground);
      onSkin[2 * p] = (x[p] - left) / side;
      onSkin[2 * p + 1] = 1 - (top - y[p]) / side;
    }
    const rim = [...field.rim].flatMap((edge) => [...field.edges.subarray(2 * edge, 2 * edge + 2)]);
    const resting = rim.flatMap((p) => [positions[3 * p], positions[3 * p + 1], 0]);
    this.plate.geometry.dispose();
    this.plate.geometry = new BufferGeometry()
      .setAttribute("position", new BufferAttribute(positions, 3))
      .setAttribute("uv", new BufferAttribute(onSkin, 2))
      .setIndex(new BufferAttribute(new Uint32Array(field.triangles), 1));
    this.plate.geometry.computeVertexNormals();
    this.restingRim.geometry.dispose();
    this.restingRim.geometry = new BufferGeometry().setAttribute(
      "position",
      new BufferAttribute(new Float32Array(resting), 3),
    );
    this.controls.target.z = (lift * (low + high - 2 * ground)) / 3 - 0.07;
    this.controls.update();
    this.shown = { field, toPlane: (px, py) => [midX + diameter * px, midY + diameter * py] };
  }

  private pointUnder(event: PointerEvent): Point | undefined {
    const ray = new Raycaster();
    const { clientWidth, clientHeight } = this.panel;
    ray.setFromCamera(
      new Vector2((2 * event.offsetX) / clientWidth - 1, 1 - (2 * event.offsetY) / clientHeight),
      this.camera,
    );
    const hit = ray.intersectObject(this.plate).at(0);
    return hit && this.shown?.toPlane(hit.point.x, hit.point.y);
  }

  private turn(event: KeyboardEvent): void {
    const arrow = ARROWS[event.key];
    if (!arrow) return;
    event.preventDefault();
    this.controls.rotateLeft(0.15 * arrow[0]);
    this.controls.rotateUp(0.1 * arrow[1]);
  }

  private redraw(): void {
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      const { clientWidth: width, clientHeight: height } = this.panel;
      if (width === 0) return;
      const size = this.renderer.getSize(new Vector2());
      if (size.x !== width || size.y !== height)
        this.renderer.setDrawingBufferSize(width, height, Math.min(devicePixelRatio, 2));
      this.camera.aspect = width / height;
      this.camera.zoom = Math.min(1.1, this.camera.aspect);
      this.camera.updateProjectionMatrix();
      this.renderer.render(this.scene, this.camera);
    });
  }
}
