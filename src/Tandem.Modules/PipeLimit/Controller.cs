namespace Tandem.Modules.PipeLimit;

/// <summary>What each term of a <see cref="Controller"/> weighs. A load over the limit is a negative error.</summary>
internal sealed record Gains(double Integral = -25, double Proportional = 0, double Derivative = 0);

/// <summary>A PID controller that turns the processors' load into the share of requests to drop.</summary>
internal readonly record struct Controller(double Error, double Sum, int DropPercent)
{
    public Controller After(int limitPercent, double load, Gains gains)
    {
        // A quiet time earns no credit against the next busy one.
        double error = (limitPercent / 100.0) - load;
        double sum = Sum < 0 || error < 0 ? Sum + error : Sum;
        double output = (gains.Proportional * error) + (gains.Integral * sum) + (gains.Derivative * (error - Error));
        return new Controller(error, sum, (int)Math.Clamp(output, 0, 100));
    }
}
