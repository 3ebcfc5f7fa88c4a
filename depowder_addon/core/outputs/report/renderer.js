// Flat-shaded triangles and thick lines in WebGL 2. The view is parallel and measured in pixels.

const SOLID_SHADERS = [
  `layout(location = 0) in vec3 position;
  layout(location = 1) in vec3 colour;
  layout(location = 2) in float cleanAt;
  uniform mat4 view;
  uniform vec3 extent;
  uniform vec4 powder; // its colour, and the time
  out vec3 place, paint;
  void main() {
    place = (view * vec4(position, 1.0)).xyz;
    paint = powder.w < cleanAt ? powder.rgb : colour;
    gl_Position = vec4(place / extent, 1.0);
  }`,
  `in vec3 place, paint;
  out vec4 result;
  void main() {
    vec3 normal = normalize(cross(dFdx(place), dFdy(place)));
    float key = max(dot(normal, normalize(vec3(-0.45, 0.6, 0.66))), 0.0);
    result = vec4(paint * (0.58 + 0.14 * normal.z + 0.32 * key), 1.0);
  }`,
];

const LINE_SHADERS = [
  `layout(location = 0) in vec3 start;
  layout(location = 1) in vec3 end;
  layout(location = 2) in float kind;
  uniform mat4 view;
  uniform vec3 extent;
  uniform float radius, lift;
  out vec2 offset;
  flat out vec3 shape;
  void main() {
    vec3 from = (view * vec4(start, 1.0)).xyz, to = (view * vec4(end, 1.0)).xyz;
    float span = distance(from.xy, to.xy), size = radius * (1.0 + 1.6 * kind);
    vec2 along = span > 1e-4 ? (to.xy - from.xy) / span : vec2(1.0, 0.0);
    if (kind == ${ARROW}.0) { from = to; span = 0.0; }
    vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0 - 1.0;
    vec3 place = corner.x < 0.0 ? from : to;
    place += vec3((along * corner.x + vec2(-along.y, along.x) * corner.y) * size, lift + size);
    offset = corner * size + vec2(corner.x < 0.0 ? 0.0 : span, 0.0);
    shape = vec3(span, size, kind);
    gl_Position = vec4(place / extent, 1.0);
  }`,
  `in vec2 offset;
  flat in vec3 shape;
  uniform vec4 colour;
  out vec4 result;
  void main() {
    bool outside = shape.z == ${ARROW}.0
      ? abs(offset.y) > 0.4 * (shape.y - offset.x)
      : length(offset - vec2(clamp(offset.x, 0.0, shape.x), 0.0)) > shape.y + 0.3;
    if (outside) discard;
    result = colour;
  }`,
];

class Renderer {
  constructor(canvas) {
    this.gl = canvas.getContext("webgl2", { preserveDrawingBuffer: true }); // kept for printing
    if (!this.gl) throw new Error("this browser has WebGL 2 turned off");
    this.solids = this.program(SOLID_SHADERS);
    this.lines = this.program(LINE_SHADERS);
    this.gl.enable(this.gl.DEPTH_TEST);
  }

  program(sources) {
    const { gl } = this;
    const program = gl.createProgram();
    [gl.VERTEX_SHADER, gl.FRAGMENT_SHADER].forEach((stage, k) => {
      const shader = gl.createShader(stage);
      gl.shaderSource(shader, `#version 300 es\nprecision highp float;\n${sources[k]}`);
      gl.compileShader(shader);
      gl.attachShader(program, shader);
    });
    gl.linkProgram(program);
    if (!gl.getProgramParameter(program, gl.LINK_STATUS)) throw new Error(gl.getProgramInfoLog(program));
    return program;
  }

  upload(array, buffer = this.gl.createBuffer()) {
    this.gl.bindBuffer(this.gl.ARRAY_BUFFER, buffer);
    this.gl.bufferData(this.gl.ARRAY_BUFFER, array, this.gl.STATIC_DRAW);
    return { buffer, length: array.length };
  }

  begin({ view, pixelsPerMetre, depth }) {
    const { gl } = this;
    const { canvas } = gl;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    const size = [width, height].map((side) => Math.round(side * devicePixelRatio));
    if (canvas.width !== size[0] || canvas.height !== size[1]) [canvas.width, canvas.height] = size;
    gl.viewport(0, 0, ...size);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    this.view = view;
    this.pixelsPerMetre = pixelsPerMetre;
    this.extent = [width / 2, height / 2, -depth * pixelsPerMetre];
  }

  // `colours` is an uploaded colour for each corner, or one colour for all.
  // `powder` covers each corner until its time.
  drawSolid(corners, colours, frame = IDENTITY, powder = null) {
    const { gl } = this;
    const uniform = this.use(this.solids, multiply(this.view, frame));
    gl.uniform4fv(uniform("powder"), powder ? [...powder.colour, powder.now] : [0, 0, 0, 1]);
    if (powder) this.feed(2, powder.times, 1, gl.FLOAT);
    else gl.vertexAttrib1f(2, 0);
    this.feed(0, corners, 3, gl.FLOAT);
    if (colours.buffer) this.feed(1, colours, 3, gl.UNSIGNED_BYTE);
    else gl.vertexAttrib3fv(1, colours);
    gl.drawArrays(gl.TRIANGLES, 0, corners.length / 3);
  }

  // Over whatever is in front of them.
  drawThrough(solids, opacity, frame) {
    const { gl } = this;
    gl.clear(gl.DEPTH_BUFFER_BIT);
    gl.enable(gl.BLEND);
    gl.blendColor(0, 0, 0, opacity);
    gl.blendFunc(gl.CONSTANT_ALPHA, gl.ONE_MINUS_CONSTANT_ALPHA);
    for (const { corners, colour } of solids) this.drawSolid(corners, colour, frame);
    gl.disable(gl.BLEND);
  }

  // `lift` brings lines toward the eye, in metres, so that those on a surface show.
  drawLines(segments, [red, green, blue, alpha = 1], width, lift = 0, frame = IDENTITY) {
    const { gl } = this;
    const uniform = this.use(this.lines, multiply(this.view, frame));
    gl.uniform4f(uniform("colour"), red * alpha, green * alpha, blue * alpha, alpha);
    gl.uniform1f(uniform("radius"), width / 2);
    gl.uniform1f(uniform("lift"), lift * this.pixelsPerMetre);
    [3, 3, 1].forEach((size, slot) => this.feed(slot, segments, size, gl.FLOAT, 28, 12 * slot));
    gl.drawArraysInstanced(gl.TRIANGLE_STRIP, 0, 4, segments.length / 7);
  }

  use(program, view) {
    const { gl } = this;
    const uniform = (name) => gl.getUniformLocation(program, name);
    gl.useProgram(program);
    gl.uniformMatrix4fv(uniform("view"), false, view);
    gl.uniform3fv(uniform("extent"), this.extent);
    for (const slot of [0, 1, 2]) gl.disableVertexAttribArray(slot);
    return uniform;
  }

  // With a stride, it is one value for each instance.
  feed(slot, { buffer }, size, type, stride = 0, offset = 0) {
    const { gl } = this;
    gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
    gl.enableVertexAttribArray(slot);
    gl.vertexAttribPointer(slot, size, type, type === gl.UNSIGNED_BYTE, stride, offset);
    gl.vertexAttribDivisor(slot, stride ? 1 : 0);
  }
}
