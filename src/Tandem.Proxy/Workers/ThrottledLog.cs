namespace Tandem.Proxy;

/// <summary>Logs a few lines a second for one worker, so that a flood of bad messages cannot fill a disk.</summary>
internal sealed class ThrottledLog(Log log, EventLoop loop)
{
    public const int LinesPerSecond = 10;

    private long _second = -1;
    private int _written;
    private long _skipped;

    /// <summary>Lets a caller save making its text. False counts as a line that was left out.</summary>
    public bool HasRoom(LogLevel level)
    {
        if (!log.IsEnabled(level))
        {
            return false;
        }

        if (loop.Now / 1000 != _second)
        {
            _second = loop.Now / 1000;
            _written = 0;
        }

        _skipped += _written < LinesPerSecond ? 0 : 1;
        return _written < LinesPerSecond;
    }

    public void Write(LogLevel level, string text, in LogContext about = default)
    {
        if (!HasRoom(level))
        {
            return;
        }

        _written++;
        log.Write(level, "core", _skipped == 0 ? text : $"{text} ({_skipped} earlier lines were left out)", about);
        _skipped = 0;
    }
}
