using System.Text;
using Tandem.Modules.Core;
using Tandem.Proxy;
using Tandem.Sip;

namespace Tandem.Cli.Logging;

/// <summary>The log of the process: standard error until the config has been read, then wherever that says.</summary>
internal sealed class ProcessLog : IDisposable
{
    private readonly ThreadLocal<MessageWriter> _lines = new(() => new MessageWriter());
    private readonly Stream _standardError;
    private readonly LogQueue _queue;
    private volatile LogFormat _format = new TextFormat(isForTerminal: true);
    private volatile SyslogFacility _facility = SyslogFacility.Daemon;
    private volatile Syslog? _syslog;

    public ProcessLog(Stream standardError)
    {
        _standardError = standardError;
        _queue = new LogQueue(WriteBatch, ReportDropped);
    }

    /// <summary>The socket of the syslog daemon.</summary>
    public string SyslogPath { get; init; } = Syslog.HostPath;

    public void Configure(LogFormat format, ProcessSettings settings)
    {
        Reformat(format, settings);
        if (!settings.LogsToStandardError)
        {
            _syslog = new Syslog(SyslogPath, settings.LogName ?? "tandem", _standardError, TimeProvider.System);
        }
    }

    /// <summary>What can change while the server runs.</summary>
    public void Reformat(LogFormat format, ProcessSettings settings) =>
        (_format, _facility) = (format, settings.LogFacility);

    public void Write(in LogEntry entry)
    {
        MessageWriter line = _lines.Value!;
        line.Clear();
        _format.Write(entry, line);
        SyslogFacility facility = (entry.Facility is null ? null : SyslogFacility.Find(entry.Facility)) ?? _facility;
        _queue.Add(Syslog.PriorityOf(facility.Code, entry.Level), line.Written);
    }

    // The buffers stay, since a worker that outlasts exit_timeout may still write.
    public void Dispose()
    {
        _queue.Dispose();
        _syslog?.Dispose();
    }

    private void WriteBatch(LogBatch batch)
    {
        if (_syslog is { } syslog)
        {
            syslog.Write(batch);
        }
        else
        {
            _standardError.Write(batch.Bytes);
        }
    }

    private void ReportDropped(long count) => Write(new LogEntry
    {
        Level = LogLevel.Error,
        Source = "core",
        Text = Encoding.ASCII.GetBytes($"{count} log entries were dropped, because the log is read too slowly"),
    });
}
