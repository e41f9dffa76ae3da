// Keeps a part of the page up to date.
import { Offline } from "./api.js";

// An answer that is hard for the server is asked for less often.
const REST_FACTOR = 10;
const LONGEST_REST_MS = 10000;

/**
 * Calls `load` until `signal` ends it, and gives each new answer to `show`, or each new error to `fail`. While the
 * server is away, what it last said stays. Returns a function that asks again at once.
 */
export function poll({ every, signal, keepsSelection, load, show, fail }) {
    let timer, shown;
    let turn = 0;

    function offer(state, present) {
        if (state !== shown) {
            shown = state;
            present();
        }
    }

    // A click is lost if its element is replaced before the button is let go, and so is text that is being copied.
    const isInUse = () => document.querySelector("main :active") || (keepsSelection && !getSelection().isCollapsed);

    async function refresh(isRoutine = false) {
        clearTimeout(timer);
        const own = ++turn;
        const start = performance.now();
        const { answer, error } = await load().then(
            (answer) => ({ answer }),
            (error) => ({ error }),
        );
        if (own !== turn || signal?.aborted) {
            return;
        }
        timer = setTimeout(tick, Math.max(every, Math.min(REST_FACTOR * (performance.now() - start), LONGEST_REST_MS)));
        if (isRoutine && isInUse()) {
            return;
        }
        if (!error) {
            offer(JSON.stringify(answer), () => show(answer));
        } else if (!(error instanceof Offline) || shown === undefined) {
            offer(error.message, () => fail(error));
        }
    }

    function tick() {
        if (document.hidden) {
            timer = setTimeout(tick, every);
        } else {
            refresh(true);
        }
    }

    signal?.addEventListener("abort", () => clearTimeout(timer));
    refresh();
    return refresh;
}
