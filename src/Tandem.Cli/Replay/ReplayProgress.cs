using System.Diagnostics;
using System.Text;

namespace Tandem.Cli.Replay;

/// <summary>Says on standard error how far a replay is: in place on a terminal, and else in a line now and then.</summary>
/// <param name="length">Of the file; null for a pipe.</param>
internal sealed class ReplayProgress(Terminal terminal, Stream source, long? length) : IDisposable
{
    private const string ClearLine = "\r\e[K";

    private readonly bool _isWatched = terminal.IsOfProcess && !Console.IsErrorRedirected;
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private TimeSpan _shownAt;

    private TimeSpan Interval => TimeSpan.FromSeconds(_isWatched ? 0.2 : 5);

    /// <param name="read">The bytes of the file so far.</param>
    public static string Describe(long packets, long read, long? length, TimeSpan spent)
    {
        FormattableString done = $"replay: {packets:N0} packets, {read / 1e6:N0} MB";
        if (length is not { } whole || read == 0 || read > whole)
        {
            return FormattableString.Invariant(done);
        }

        double left = spent.TotalSeconds * (whole - read) / read;
        return FormattableString.Invariant(done)
            + FormattableString.Invariant($" of {whole / 1e6:N0} ({100 * read / whole}%), about {left:N0} s to go");
    }

    public void Show(long packets)
    {
        if (_clock.Elapsed - _shownAt >= Interval)
        {
            _shownAt = _clock.Elapsed;
            string text = Describe(packets, source.Position, length, _shownAt);
            terminal.Error.Write(Encoding.UTF8.GetBytes(_isWatched ? ClearLine + text : text + "\n"));
        }
    }

    public void Dispose()
    {
        if (_isWatched && _shownAt > TimeSpan.Zero)
        {
            terminal.Error.Write(Encoding.UTF8.GetBytes(ClearLine));
        }
    }
}
