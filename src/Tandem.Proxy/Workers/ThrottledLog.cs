namespace Tandem.Proxy;

/// <summary>Logs a few lines a second for one worker, so that a flood of bad messages cannot fill a disk.</summary>
internal sealed class ThrottledLog(Log log, EventLoop loop)
{
    public const int LinesPerSecond = 10;

    private long _second = -1;
    private int _written;
    private long _skipped;

    public void Write(LogLevel level, string text)
    {
        if (!log.IsEnabled(level))
        {
            return;
        }

        if (loop.Now / 1000 != _second)
        {
            _second = loop.Now / 1000;
            _written = 0;
        }

        if (++_written > LinesPerSecond)
        {
            _skipped++;
            return;
        }

        log.Write(level, "core", _skipped == 0 ? text : $"{text} ({_skipped} earlier lines were left out)");
        _skipped = 0;
    }
}
