using System.Globalization;
using MathNet.Numerics.Distributions;
using Tandem.Scenarios.Loading;

namespace Tandem.Scenarios.Steps;

/// <summary>What a <c>pause</c> or a <c>sample</c> draws from.</summary>
/// <param name="High">The 99th percentile.</param>
internal sealed record Distribution(string Description, double High, Func<Random, double> Draw)
{
    private const double Percentile = 0.99;

    // For a larger shape or mean, the library's loops take ever longer or never end.
    private const double Largest = 1e9;

    private static readonly string[] Names =
        ["fixed", "uniform", "normal", "lognormal", "exponential", "weibull", "pareto", "gpareto", "gamma", "negbin"];

    public static Distribution Fixed(double value) => new($"{value}ms", value, _ => value);

    /// <summary>Null if the element names none.</summary>
    public static Distribution? Read(Attributes element)
    {
        // Old scenarios have the name as an attribute, or only a minimum and a maximum.
        string? name = element.Text("distribution")
            ?? Array.Find(Names[2..], old => element.Text(old) is not null)
            ?? (element.Has("min") || element.Has("max") ? "uniform" : null);
        if (name is null)
        {
            return null;
        }

        if (!Names.Contains(name))
        {
            throw element.WrongChoice("distribution", Names);
        }

        try
        {
            Distribution distribution = Create(
                name, parameter => element.Number(parameter) ?? throw element.Lacks(parameter));

            // The library checks its parameters as it draws, and is loaded now, not in the middle of a call.
            distribution.Draw(new Random(0));
            return distribution;
        }
        catch (ArgumentException)
        {
            throw new ScenarioException($"a {name} distribution cannot have these parameters");
        }
    }

    private static Distribution Create(string name, Func<string, double> read) => name switch
    {
        "fixed" => Fixed(read("value")),
        "uniform" => Uniform(read("min"), read("max")),
        "normal" => Of("N", read("mean"), read("stdev"), Normal.InvCDF, Normal.Sample),
        "lognormal" => Of("LN", read("mean"), read("stdev"), LogNormal.InvCDF, LogNormal.Sample),
        "exponential" => ExponentialOf(read("mean")),
        "weibull" => Of("Wb", read("k"), read("lambda"), WeibullQuantile, Weibull.Sample),
        "pareto" => Of("P", read("x_m"), read("k"), Pareto.InvCDF, Pareto.Sample),
        "gpareto" => GeneralisedPareto(read("shape"), read("scale"), read("location")),
        "gamma" => Of("G", read("k"), 1 / read("theta"), GammaQuantile, Gamma.Sample),
        _ => Binomial(read("n"), read("p")),
    };

    private static Distribution Of(
        string letter,
        double first,
        double second,
        Func<double, double, double, double> quantile,
        Func<Random, double, double, double> draw) =>
        new(
            Describe(letter, first, second),
            quantile(first, second, Percentile),
            random => draw(random, first, second));

    private static Distribution Uniform(double least, double most) =>
        new($"{least}/{most}", most, random => least + (random.NextDouble() * (most - least)));

    private static Distribution ExponentialOf(double mean) =>
        new(
            Describe("Exp", mean),
            Exponential.InvCDF(1 / mean, Percentile),
            random => Exponential.Sample(random, 1 / mean));

    private static Distribution GeneralisedPareto(double shape, double scale, double location)
    {
        double Quantile(double p) =>
            location + (scale * (shape == 0 ? -Math.Log(1 - p) : (Math.Pow(1 - p, -shape) - 1) / shape));
        return new(
            Describe("GP", shape, scale, location), Quantile(Percentile), random => Quantile(random.NextDouble()));
    }

    // The failures before the nth success, as a Poisson draw whose mean is a Gamma draw.
    private static Distribution Binomial(double successes, double chance)
    {
        double rate = chance / (1 - chance);
        return new(
            Describe("NB", chance, successes),
            GammaQuantile(successes, rate, Percentile),
            random => DrawPoisson(random, Gamma.Sample(random, successes, rate)));
    }

    // So large a mean is within a ten-thousandth of nearly all its draws.
    private static double DrawPoisson(Random random, double mean) =>
        mean <= Largest ? Poisson.Sample(random, Math.Max(double.Epsilon, mean)) : mean;

    private static double GammaQuantile(double shape, double rate, double p) => shape is >= 0 and <= Largest
        ? Gamma.InvCDF(shape, rate, p)
        : throw new ArgumentOutOfRangeException(nameof(shape));

    private static double WeibullQuantile(double shape, double scale, double p) =>
        scale * Math.Pow(-Math.Log(1 - p), 1 / shape);

    private static string Describe(string letter, params double[] parameters) =>
        $"{letter}({string.Join(',', parameters.Select(value => value.ToString("G4", CultureInfo.InvariantCulture)))})";
}
