// The script of the map page. Names reach the page only through textContent and
// fillText, so they stay text. Types are checked with `tsc --checkJs`.
'use strict';
(() => {
  /**
   * @typedef {{id: string, name: string, x: number, y: number, located: boolean, down: number}} Site
   * @typedef {{id: string, a: number, b: number, km: number, down: number, srlgs: number[]}} Link
   * @typedef {{source: number, destination: number, down: number, note: string,
   *            paths: number[][], shared: number[]}} Route
   * @typedef {{site: number, cells: [string, string, number], route?: Route, name?: string}} Row
   */

  /** @param {string} id */
  const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

  /**
   * Risks are numbered links first, then nodes, then SRLGs.
   * @type {{title: string, notes: string[], nodes: Site[], links: Link[], spine: number[],
   *         srlgs: {id: string, down: number}[], routes: Route[], names: string[], weak: number[]}}
   */
  const data = JSON.parse(element('data').textContent ?? '');
  const {nodes, links, srlgs} = data;
  const firstNode = links.length;
  const firstSrlg = links.length + nodes.length;

  // Okabe and Ito's colours, which colour-blind readers tell apart. Dashes help too.
  const PATH_COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#000000', '#56b4e9', '#e69f00', '#666666'];
  const SPINE_COLOUR = '#009e73';
  const RISK_COLOUR = '#f0e442';
  const FOUND_COLOUR = '#cc79a7';
  const MOST_ROWS = 5000;

  const canvas = /** @type {HTMLCanvasElement} */ (element('map'));
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d'));
  const search = /** @type {HTMLInputElement} */ (element('search'));
  const view = {scale: 1, x: 0, y: 0};
  /** @type {Route | undefined} */
  let chosen;
  /** @type {number[]} */
  let found = [];

  const linksAt = nodes.map(() => /** @type {number[]} */ ([]));
  const members = srlgs.map(() => /** @type {number[]} */ ([]));
  /** @type {Map<number, number>} */
  const parallels = new Map();
  // Parallel links bow out to alternate sides, by so many steps.
  const bows = links.map((link, i) => {
    linksAt[link.a].push(i);
    linksAt[link.b].push(i);
    for (const srlg of link.srlgs) members[srlg].push(i);
    const key = Math.min(link.a, link.b) * nodes.length + Math.max(link.a, link.b);
    const earlier = parallels.get(key) ?? 0;
    parallels.set(key, earlier + 1);
    return Math.ceil(earlier / 2) * (earlier % 2 === 1 ? 1 : -1) * (link.a < link.b ? 1 : -1);
  });
  const byDegree = nodes.map((_, i) => i).sort((a, b) => linksAt[b].length - linksAt[a].length);
  const anyLocated = nodes.some((node) => node.located);

  /** @param {number} down */
  function downtime(down) {
    const seconds = down * 365 * 86400;
    /** @type {[number, string][]} */
    const units = [[86400, 'd'], [3600, 'h'], [60, 'min']];
    const [size, unit] = units.find(([length]) => seconds >= 2 * length) ?? [1, 's'];
    return `${Number((seconds / size).toPrecision(3))} ${unit}`;
  }

  /** @param {number} risk */
  function nameOf(risk) {
    if (risk < firstNode) return `link ${links[risk].id}`;
    return risk < firstSrlg ? nodes[risk - firstNode].name : `SRLG ${srlgs[risk - firstSrlg].id}`;
  }

  /** @param {number[]} risks */
  const linksOf = (risks) =>
    risks.flatMap((risk) => (risk < firstNode ? [risk] : risk < firstSrlg ? [] : members[risk - firstSrlg]));
  /** @param {number[]} risks */
  const nodesOf = (risks) => risks.filter((risk) => risk >= firstNode && risk < firstSrlg).map((risk) => risk - firstNode);
  /** @param {number[]} list */
  const endsOf = (list) => list.flatMap((link) => [links[link].a, links[link].b]);
  /** @param {number} node */
  const screenX = (node) => nodes[node].x * view.scale + view.x;
  /** @param {number} node */
  const screenY = (node) => nodes[node].y * view.scale + view.y;

  /**
   * A link on the screen: one end, its middle, and the other end.
   * @param {number} link
   */
  function course(link) {
    const {a, b} = links[link];
    const [ax, ay, bx, by] = [screenX(a), screenY(a), screenX(b), screenY(b)];
    const length = Math.hypot(bx - ax, by - ay) || 1;
    const bow = (bows[link] * Math.min(8, length / 8)) / length;
    return [ax, ay, (ax + bx) / 2 + (ay - by) * bow, (ay + by) / 2 + (bx - ax) * bow, bx, by];
  }

  /** @param {number} x @param {number} y */
  const onScreen = (x, y) => x >= 0 && y >= 0 && x <= canvas.clientWidth && y <= canvas.clientHeight;

  /** @param {number[]} list @param {string} colour @param {number} width @param {number[]} dashes */
  function strokeLinks(list, colour, width, dashes = []) {
    const [right, bottom] = [canvas.clientWidth, canvas.clientHeight];
    pen.strokeStyle = colour;
    pen.lineWidth = width;
    pen.setLineDash(dashes);
    // One short path each: a single path of thousands of crossing lines is slow to fill.
    for (const link of list) {
      const [ax, ay, mx, my, bx, by] = course(link);
      if (Math.max(ax, bx) < 0 || Math.max(ay, by) < 0 || Math.min(ax, bx) > right || Math.min(ay, by) > bottom) continue;
      pen.beginPath();
      pen.moveTo(ax, ay);
      if (bows[link] !== 0) pen.lineTo(mx, my);
      pen.lineTo(bx, by);
      pen.stroke();
    }
    pen.setLineDash([]);
  }

  /** @param {number[]} list @param {string} colour @param {number} radius */
  function fillNodes(list, colour, radius) {
    pen.fillStyle = colour;
    for (const node of list) {
      const [x, y] = [screenX(node), screenY(node)];
      if (radius < 2) {
        pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
        continue;
      }
      pen.beginPath();
      pen.arc(x, y, radius, 0, 2 * Math.PI);
      pen.fill();
    }
  }

  /**
   * As many as fit without overlap, in the order given.
   * @param {number[]} order
   */
  function drawNames(order) {
    pen.font = '12px system-ui, sans-serif';
    pen.fillStyle = '#1d2730';
    pen.strokeStyle = '#fafbfc';
    pen.lineWidth = 3;
    /** @type {[number, number, number][]} */
    const boxes = [];
    for (const node of order.slice(0, 600)) {
      const [x, y] = [screenX(node) + 7, screenY(node) - 6];
      const text = nodes[node].name.slice(0, 32);
      const width = 7 * text.length + 8;
      if (boxes.some(([left, top, size]) => x < left + size && left < x + width && Math.abs(y - top) < 16)) continue;
      pen.strokeText(text, x, y);
      pen.fillText(text, x, y);
      if (boxes.push([x, y, width]) === 80) return;
    }
  }

  function draw() {
    const ratio = window.devicePixelRatio;
    canvas.width = canvas.clientWidth * ratio;
    canvas.height = canvas.clientHeight * ratio;
    pen.scale(ratio, ratio);
    pen.lineJoin = 'round';
    const visible = byDegree.filter((node) => onScreen(screenX(node), screenY(node)));
    const crowded = visible.length > 600;
    const size = crowded ? 0.4 : 1;
    const risks = chosen ? chosen.shared : data.weak;
    for (const [list, colour] of /** @type {[number[], string][]} */ ([[risks, RISK_COLOUR], [found, FOUND_COLOUR]])) {
      strokeLinks(linksOf(list), colour, chosen ? 13 : 13 * size);
      fillNodes(nodesOf(list), colour, chosen ? 11 : 11 * size * size);
    }
    const all = links.map((_, i) => i);
    strokeLinks(all.filter((link) => links[link].down < 1), '#aab4bd', 1);
    strokeLinks(all.filter((link) => links[link].down === 1), '#aab4bd', 1, [2, 4]);
    strokeLinks(data.spine, SPINE_COLOUR, 3 * size);
    chosen?.paths.forEach((path, i) => strokeLinks(path, PATH_COLOURS[i], i === 0 ? 5 : 3.5, i === 0 ? [] : [14 - i, 2 + i]));
    fillNodes(visible, '#3c4a55', 3.5 * size);
    if (anyLocated) fillNodes(visible.filter((node) => !nodes[node].located), '#ffffff', 2 * size);
    const ends = chosen ? [chosen.source, chosen.destination] : [];
    fillNodes(ends, '#000000', 6);
    const first = [...ends, ...nodesOf(found), ...endsOf(chosen?.paths.flat() ?? [])];
    drawNames(crowded ? first : [...first, ...visible]);
  }

  /** @param {number[]} list */
  function fit(list) {
    /** @param {number[]} some @param {'x' | 'y'} axis */
    const extent = (some, axis) =>
      some.reduce(([low, high], i) => [Math.min(low, nodes[i][axis]), Math.max(high, nodes[i][axis])], [Infinity, -Infinity]);
    const [[left, right], [top, bottom]] = [extent(list, 'x'), extent(list, 'y')];
    const [west, east] = extent(byDegree, 'x');
    const least = (east - west || 1) / Math.sqrt(nodes.length);
    view.scale = 0.82 * Math.min(canvas.clientWidth / Math.max(right - left, least), canvas.clientHeight / Math.max(bottom - top, least));
    view.x = canvas.clientWidth / 2 - (view.scale * (left + right)) / 2;
    view.y = canvas.clientHeight / 2 - (view.scale * (top + bottom)) / 2;
    draw();
  }

  /** @param {number} factor @param {number} x @param {number} y */
  function zoom(factor, x = canvas.clientWidth / 2, y = canvas.clientHeight / 2) {
    view.scale *= factor;
    view.x = x + (view.x - x) * factor;
    view.y = y + (view.y - y) * factor;
    draw();
  }

  /**
   * The node near a point of the screen, or else the link, as a risk; or -1.
   * @param {number} x @param {number} y
   */
  function riskAt(x, y) {
    let [best, least] = [-1, 9];
    nodes.forEach((_, node) => {
      const distance = Math.hypot(screenX(node) - x, screenY(node) - y);
      if (distance < least) [best, least] = [firstNode + node, distance];
    });
    if (best >= 0) return best;
    links.forEach((_, link) => {
      const points = course(link);
      for (const at of [0, 2]) {
        const [ax, ay, bx, by] = points.slice(at);
        const along = ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2 || 1);
        const share = Math.max(0, Math.min(1, along));
        const distance = Math.hypot(ax + share * (bx - ax) - x, ay + share * (by - ay) - y);
        if (distance < least) [best, least] = [link, distance];
      }
    });
    return best;
  }

  /** @param {number} risk */
  function details(risk) {
    if (risk >= firstNode) {
      const node = nodes[risk - firstNode];
      return [node.name, node.name === node.id ? '' : `id ${node.id}`,
        `${linksAt[risk - firstNode].length} links; itself down ${downtime(node.down)} a year`,
        anyLocated && !node.located ? 'No coordinates: drawn beside its neighbours' : ''];
    }
    const link = links[risk];
    return [nameOf(risk), `${nodes[link.a].name} \u2013 ${nodes[link.b].name}, ${Math.round(link.km)} km`,
      link.down === 1 ? 'Out of service' : `Down ${downtime(link.down)} a year`,
      ...link.srlgs.map((srlg) => `SRLG ${srlgs[srlg].id}: ${downtime(srlgs[srlg].down)} a year`)];
  }

  /** @param {HTMLElement} target @param {string[]} lines */
  function show(target, lines) {
    target.textContent = lines.filter(Boolean).join('\n');
  }

  function drawLegend() {
    /** @type {[string, string][]} */
    const entries = (chosen?.paths ?? []).map((_, i) => [
      data.spine.length > 0 ? ['Working path', 'Backup'][i] : `Path ${i + 1}`,
      `4px ${i === 0 ? 'solid' : 'dashed'} ${PATH_COLOURS[i]}`]);
    if (data.spine.length > 0) entries.push(['Spine', `3px solid ${SPINE_COLOUR}`]);
    if ((chosen ? chosen.shared : data.weak).length > 0) {
      entries.push([chosen ? 'Shared risk' : 'Single point of failure', `10px solid ${RISK_COLOUR}`]);
    }
    element('legend').replaceChildren(...entries.map(([text, border]) => {
      const [line, sample] = [document.createElement('div'), document.createElement('i')];
      sample.style.borderTop = border;
      line.append(sample, text);
      return line;
    }));
  }

  /** @type {Row[]} */
  const rows = data.routes.length > 0
    ? data.routes.map((route, i) => {
      const [name, from, to] = [data.names[i], nodes[route.source].name, nodes[route.destination].name];
      return {site: route.source, route, name, cells: name ? [name, `${from} \u2013 ${to}`, route.down] : [from, to, route.down]};
    })
    : nodes.map((node, site) => ({site, cells: [node.name, String(linksAt[site].length), node.down]}));
  const headings = data.names.length > 0 ? ['Circuit', 'Between', 'Down a year']
    : data.routes.length > 0 ? ['Site', 'To', 'Down a year'] : ['Site', 'Links', 'Itself down'];
  const order = {column: 2, sign: -1};
  const collator = new Intl.Collator(undefined, {numeric: true});
  /** @type {Map<Row, HTMLElement>} */
  const lines = new Map();

  /** @param {string} text */
  const fold = (text) => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
  const searchable = [...links.map((link) => link.id), ...nodes.map((node) => `${node.name}\n${node.id}`),
    ...srlgs.map((srlg) => srlg.id)].map(fold);

  /** @param {Row | undefined} row */
  function choose(row) {
    chosen = row?.route;
    for (const [other, line] of lines) {
      if (other === row) line.setAttribute('aria-selected', 'true');
      else line.removeAttribute('aria-selected');
    }
    show(element('chosen'), chosen
      ? [row?.name ?? '', `${nodes[chosen.source].name} to ${nodes[chosen.destination].name}: down ${downtime(chosen.down)} a year`, chosen.note,
        chosen.shared.length > 0 ? `Shared: ${chosen.shared.map(nameOf).join(', ')}` : '']
      : row ? details(firstNode + row.site) : []);
    drawLegend();
    fit(row ? [row.site, ...endsOf(chosen?.paths.flat() ?? linksAt[row.site])] : byDegree);
  }

  function fillTable() {
    const wanted = fold(search.value.trim());
    const shown = rows.filter((row) => searchable[firstNode + row.site].includes(wanted) ||
      (row.name !== undefined && fold(`${row.name}\n${row.cells[1]}`).includes(wanted)));
    shown.sort((a, b) => {
      const [x, y] = [a.cells[order.column], b.cells[order.column]];
      return order.sign * (typeof x === 'number' ? x - Number(y) : collator.compare(x, String(y)));
    });
    element('head').replaceChildren(...headings.map((heading, column) => {
      const [cell, button] = [document.createElement('th'), document.createElement('button')];
      button.textContent = heading;
      button.onclick = () => {
        Object.assign(order, {column, sign: column === order.column ? -order.sign : 1});
        fillTable();
      };
      if (column === order.column) cell.setAttribute('aria-sort', order.sign > 0 ? 'ascending' : 'descending');
      cell.append(button);
      return cell;
    }));
    lines.clear();
    for (const row of shown.slice(0, MOST_ROWS)) {
      const line = document.createElement('tr');
      for (const cell of row.cells) line.insertCell().textContent = typeof cell === 'number' ? downtime(cell) : cell;
      line.tabIndex = 0;
      line.onclick = () => choose(row);
      line.onkeydown = (event) => (event.key === 'Enter' ? choose(row) : undefined);
      if (chosen && row.route === chosen) line.setAttribute('aria-selected', 'true');
      lines.set(row, line);
    }
    element('rows').replaceChildren(...lines.values());
    if (shown.length > MOST_ROWS) element('rows').append(`${shown.length - MOST_ROWS} more: search or sort to see them`);
  }

  search.oninput = () => {
    const wanted = fold(search.value.trim());
    found = wanted === '' ? [] : searchable.flatMap((text, risk) => (text.includes(wanted) ? [risk] : []));
    fillTable();
    if (found.length > 0 && found.length <= 20) fit([...nodesOf(found), ...endsOf(linksOf(found))]);
    else draw();
  };

  let dragged = false;
  canvas.onpointerdown = () => (dragged = false);
  canvas.onpointermove = (event) => {
    const tip = element('tip');
    if (event.buttons !== 0) {
      dragged = true;
      view.x += event.movementX;
      view.y += event.movementY;
      show(tip, []);
      return draw();
    }
    const risk = riskAt(event.offsetX, event.offsetY);
    show(tip, risk < 0 ? [] : details(risk));
    tip.style.left = `${Math.max(0, Math.min(event.offsetX + 14, canvas.clientWidth - 300))}px`;
    tip.style.top = `${Math.min(event.offsetY + 14, canvas.clientHeight - tip.offsetHeight)}px`;
  };
  canvas.onpointerleave = () => show(element('tip'), []);
  canvas.onclick = (event) => {
    const site = riskAt(event.offsetX, event.offsetY) - firstNode;
    const row = rows.find((candidate) => candidate.site === site);
    if (row && !dragged) choose(row);
  };
  canvas.addEventListener('wheel', (event) => {
    event.preventDefault();
    zoom(Math.exp(-event.deltaY / (event.deltaMode === 0 ? 400 : 12)), event.offsetX, event.offsetY);
  }, {passive: false});
  element('in').onclick = () => zoom(1.5);
  element('out').onclick = () => zoom(1 / 1.5);
  element('all').onclick = () => (data.routes.length === 1 ? fit(byDegree) : choose(undefined));
  window.onresize = () => fit(byDegree);

  document.title = `${data.title} \u2013 Nines`;
  show(element('title'), [`${data.title}: ${nodes.length} sites, ${links.length} links`]);
  show(element('notes'), data.notes);
  fillTable();
  choose(data.routes.length === 1 ? rows[0] : undefined);
})();
