// The scales of a chart. From the values to show, each makes the grid's `levels` and a value's `share` of the height.

/** From 0 to a round value, which is at least `least`. */
export const linear = (least) => (values) => {
    const highest = Math.max(least, ...values);
    const power = 10 ** Math.floor(Math.log10(highest / 4));
    const step = power * [1, 2, 5, 10].find((factor) => factor * power * 4.0001 >= highest);
    const levels = Array.from({ length: Math.ceil(highest / step - 0.0001) + 1 }, (_, index) => index * step);
    return { levels, share: (value) => value / levels.at(-1) };
};

/** Powers of ten from `lowest`, so that one slow second does not flatten the others. */
export const logarithmic = (lowest) => (values) => {
    const decades = Math.max(3, Math.ceil(Math.log10(Math.max(lowest, ...values) / lowest)));
    const levels = Array.from({ length: decades + 1 }, (_, index) => lowest * 10 ** index);
    return { levels, share: (value) => Math.log10(Math.max(value / lowest, 1)) / decades };
};
