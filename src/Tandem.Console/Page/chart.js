// A line chart over time. Its legend gives the latest values, or those under the pointer or the arrow keys.
import { html, replace, svg } from "./dom.js";
import { clock } from "./format.js";

const MARGIN = { left: 58, right: 16, top: 14, bottom: 26 };
const TIME_STEPS = [10, 20, 30, 60, 120, 300, 600, 900, 1800].map((seconds) => seconds * 1000);
const TIME_LABEL_WIDTH = 80;

/** Stretches of neighbours that have a value: a second without a message has no latency. */
function stretches(points, read) {
    const found = [[]];
    for (const point of points) {
        if (read(point) === null) {
            found.push([]);
        } else {
            found.at(-1).push(point);
        }
    }
    return found.filter((stretch) => stretch.length > 0);
}

export class Chart {
    #settings;
    #legend = html("div.legend");
    #moment = html("span.muted.push");
    #canvas = svg("svg", { "aria-hidden": true });
    #data = { points: [], from: 0, to: 1 };
    #pointedAt = null;

    /** `series` is a list of { name, tone, read }. `scale` is one of scale.js. */
    constructor(settings, signal) {
        this.#settings = settings;
        const plot = html(
            "div.plot",
            {
                tabindex: 0,
                role: "img",
                "aria-label": `Chart: ${settings.title}`,
                onpointermove: (event) => this.#point(this.#timeAt(event.clientX - plot.getBoundingClientRect().left)),
                onpointerleave: () => this.#point(null),
                onblur: () => this.#point(null),
                onkeydown: (event) => this.#step({ ArrowLeft: -1, ArrowRight: 1 }[event.key]),
            },
            this.#canvas,
        );
        const title = html("div.row", {}, html("h2", {}, settings.title), this.#moment);
        this.element = html("section.card.chart", {}, html("header", {}, title, this.#legend), plot);
        const resizing = new ResizeObserver(() => this.#draw());
        resizing.observe(plot);
        signal.addEventListener("abort", () => resizing.disconnect());
    }

    update(points, from, to) {
        this.#data = { points: points.filter((point) => point.at >= from), from, to };
        this.#draw();
    }

    get #width() {
        return this.#canvas.clientWidth - MARGIN.left - MARGIN.right;
    }

    get #pointed() {
        const distance = (point) => Math.abs(point.at - this.#pointedAt);
        return this.#pointedAt === null
            ? undefined
            : this.#data.points.toSorted((a, b) => distance(a) - distance(b))[0];
    }

    #timeAt(x) {
        return this.#data.from + ((x - MARGIN.left) / this.#width) * (this.#data.to - this.#data.from);
    }

    #point(time) {
        this.#pointedAt = time;
        this.#draw();
    }

    #step(by) {
        const { points } = this.#data;
        const next = points[(this.#pointed ? points.indexOf(this.#pointed) : points.length) + by];
        if (next) {
            this.#point(next.at);
        }
    }

    #draw() {
        const { series, format, scale } = this.#settings;
        const { points, from, to } = this.#data;
        const values = points
            .flatMap((point) => series.map(({ read }) => read(point)))
            .filter((value) => value !== null);
        const { levels, share } = scale(values);
        const height = this.#canvas.clientHeight - MARGIN.top - MARGIN.bottom;
        const x = (time) => MARGIN.left + ((time - from) / (to - from)) * this.#width;
        const y = (value) => MARGIN.top + height * (1 - share(value));
        const pointed = this.#pointed;
        const middle = { x: x((from + to) / 2), y: MARGIN.top + height / 2 - 8, "text-anchor": "middle" };
        replace(
            this.#canvas,
            this.#axes(levels, x, y),
            series.toReversed().map((one) => this.#curve(one, x, y, pointed)),
            pointed && svg("line", { class: "cursor", x1: x(pointed.at), x2: x(pointed.at), y1: MARGIN.top, y2: y(0) }),
            values.length === 0 && svg("text", middle, "Nothing to measure in this time"),
        );

        const told = pointed ?? points.findLast((point) => series[0].read(point) !== null);
        const entry = ({ name, tone, read }) =>
            html(`span.${tone}`, {}, `${name} `, told && html("b", {}, format(read(told))));
        replace(this.#legend, series.map(entry));
        this.#moment.textContent = pointed ? clock(pointed.at) : "";
    }

    #axes(levels, x, y) {
        const { from, to } = this.#data;
        const parts = levels.map((level) => [
            svg("line", { class: "grid", x1: x(from), x2: x(to), y1: y(level), y2: y(level) }),
            svg(
                "text",
                { x: x(from) - 8, y: y(level) + 4, "text-anchor": "end" },
                level ? this.#settings.format(level) : "0",
            ),
        ]);
        const step = TIME_STEPS.find((each) => x(from + each) - x(from) >= TIME_LABEL_WIDTH) ?? TIME_STEPS.at(-1);
        for (let time = Math.ceil(from / step) * step; time < to && x(time) < x(to) - 12; time += step) {
            const label = step < 60000 ? clock(time) : clock(time).slice(0, -3);
            parts.push(svg("text", { x: x(time), y: y(0) + 17, "text-anchor": "middle" }, label));
        }
        return parts;
    }

    #curve({ tone, read }, x, y, pointed) {
        const dot = (point, r) => svg("circle", { class: "dot", cx: x(point.at), cy: y(read(point)), r });
        const parts = stretches(this.#data.points, read).map((stretch) => {
            const line = `M${stretch.map((point) => `${x(point.at).toFixed(1)} ${y(read(point)).toFixed(1)}`).join("L")}`;
            const area = `${line}V${y(0)}H${x(stretch[0].at)}Z`;
            return stretch.length === 1
                ? dot(stretch[0], 1.8)
                : [svg("path", { class: "area", d: area }), svg("path", { class: "curve", d: line })];
        });
        return svg("g", { class: tone }, parts, pointed && read(pointed) !== null && dot(pointed, 3.5));
    }
}
