using System.Collections.Concurrent;
using System.Text;
using Tandem.Net;
using Tandem.Scenarios.Calls;
using Tandem.Scenarios.Loading;
using Tandem.Scenarios.Messages;
using Tandem.Scenarios.Options;
using Tandem.Scenarios.Reports;
using Tandem.Scenarios.Variables;
using Tandem.Sip;

namespace Tandem.Scenarios.Traces;

/// <summary>
/// All that a run has to tell: its logs, in SIPp's layouts, and what goes to standard error. For any worker.
/// </summary>
internal sealed class Journal
{
    /// <summary>Of failed calls, and of warnings, on standard error.</summary>
    public const int MaxShown = 10;

    /// <summary>The failed calls that the reports explain.</summary>
    public const int MaxReported = 1000;

    private const int MaxDebugBytes = 1024 * 1024;

    private static readonly string MessageRule = new('-', 47);
    private static readonly string DebugRule = new('-', 79);

    private readonly RunPlan _plan;
    private readonly Network _network;
    private readonly TraceOptions _options;
    private readonly List<TraceFile> _files = [];
    private readonly TraceFile _callDebug;
    private long _warningCount;
    private long _warningsShown;
    private long _failureCount;

    public Journal(RunPlan plan, Network network)
    {
        _plan = plan;
        _network = network;
        _options = plan.Options.Traces;
        Errors = Open(_options.Errors, "errors.log", isLog: true, heading: "The following events occurred:\n");
        Messages = Open(_options.Messages, "messages.log", isLog: true);
        ShortMessages = Open(_options.ShortMessages, "shortmessages.log", isLog: true);
        Logs = Open(_options.Logs, "logs.log", isLog: true);
        _callDebug = Open(_options.CallDebug, "calldebug.log", isLog: true);
    }

    public TraceFile Errors { get; }

    public TraceFile Messages { get; }

    public TraceFile ShortMessages { get; }

    public TraceFile Logs { get; }

    /// <summary>For standard error, which no worker may wait for.</summary>
    public ConcurrentQueue<string> Notices { get; } = new();

    public ConcurrentQueue<FailedCall> FailedCalls { get; } = new();

    public long WarningCount => Interlocked.Read(ref _warningCount);

    public string? LastError { get; private set; }

    public string? FatalError { get; private set; }

    /// <param name="suffix">Of its name, if the command line gives none.</param>
    /// <param name="isLog">Whether the limits on the size of logs hold for it.</param>
    public TraceFile Open(TraceOption option, string suffix, bool isLog, string? heading = null)
    {
        string path = _plan.Host.PathOf(option.File ?? $"{_plan.FileStem}_{suffix}");
        LogLimits limits = isLog ? new(_options.RingSize, _options.RingFiles, _options.MaxLogSize) : new();
        var file = new TraceFile(path, option.Overwrites, limits, () => _network.UtcNow, Warn) { Heading = heading };
        _files.Add(file);
        if (option.IsOn)
        {
            file.TurnOn();
        }

        return file;
    }

    public void Log(TextValue line)
    {
        if (Logs.IsOn)
        {
            string raw = ByteText.Raw(line.Bytes);
            Logs.Write(ByteText.BytesOf((line.HasOutsideText ? ByteText.ForLog(raw) : raw) + "\n"));
        }
    }

    public void Warn(string warning)
    {
        Record(warning);
        Show(Interlocked.Increment(ref _warningsShown), "warnings", $"warning: {warning.Split('\n')[0].TrimEnd()}");
    }

    /// <summary>A message that came too late or for nobody. That is common, so only the error log has it.</summary>
    public void Remark(string lead, ReadOnlySpan<byte> callId, ReadOnlySpan<byte> message)
    {
        Interlocked.Increment(ref _warningCount);
        if (Errors.IsOn)
        {
            WriteError($"{lead}{ByteText.Decode(callId)}, received '{ByteText.Decode(message)}'");
        }
    }

    public void NoteFatal(string error, string? explained = null)
    {
        LastError = error;
        FatalError = explained ?? error;
        WriteError(error);
        Notices.Enqueue(ByteText.Printable($"error: {FatalError}"));
    }

    public void NoteFailure(Call call, Failure failure)
    {
        Record(failure.LogEntry ?? $"Aborting call for Call-Id '{call.IdText}': {failure.Reason}");
        if (call.DebugLog is { } log)
        {
            string heading = $"{DebugRule}\nCall debugging information for call {call.IdText}:\n";
            _callDebug.Write([.. Bytes(heading), .. log.Written]);
        }

        long count = Interlocked.Increment(ref _failureCount);
        if (count <= MaxShown + 1 || (count <= MaxReported && _options.HasReports))
        {
            var explained = new FailedCall(call, failure);
            Show(count, "failed calls", explained.Explanation + "\n");
            if (ReferenceEquals(call.Scenario, _plan.Main))
            {
                FailedCalls.Enqueue(explained);
            }
        }
    }

    public void NoteSent(Call call, ReadOnlySpan<byte> message)
    {
        if (Messages.IsOn)
        {
            WriteMessage($"{ByteText.Raw(call.Transport.UpperName())} message sent ({message.Length} bytes):", message);
        }

        WriteShortMessage('S', message);
        Debug(call, "Sent", message);
    }

    public void NoteReceived(Transport transport, ReadOnlySpan<byte> message)
    {
        if (Messages.IsOn)
        {
            WriteMessage($"{ByteText.Raw(transport.UpperName())} message received [{message.Length}] bytes :", message);
        }

        WriteShortMessage('R', message);
    }

    /// <summary>A message that was received has reached its call.</summary>
    public void NoteTaken(Call call, ReadOnlySpan<byte> message) => Debug(call, "Received", message);

    public void NoteUnexpected(Transport transport, ReadOnlySpan<byte> message)
    {
        if (Messages.IsOn)
        {
            string title = $"Unexpected {ByteText.Raw(transport.UpperName())} message received:";
            Messages.Write([.. Bytes($"{MessageRule}\n{title}\n\n"), .. message, (byte)'\n']);
        }
    }

    public void NoteCommand(ReadOnlySpan<byte> command, bool isSent)
    {
        if (Messages.IsOn)
        {
            string size = isSent ? $"sent ({command.Length} bytes):" : $"received [{command.Length}] bytes :";
            WriteMessage($"TCP control message {size}", command);
        }
    }

    public void Close() => _files.ForEach(file => file.TurnOff());

    private static byte[] Bytes(string text) => Encoding.UTF8.GetBytes(text);

    private void Record(string warning)
    {
        Interlocked.Increment(ref _warningCount);
        LastError = warning;
        WriteError(warning);
    }

    private void Show(long number, string kind, string notice)
    {
        if (number <= MaxShown + 1)
        {
            Notices.Enqueue(
                number <= MaxShown ? ByteText.Printable(notice) : $"More {kind} are not shown; -trace_err logs all.");
        }
    }

    private void WriteError(string text)
    {
        if (Errors.IsOn)
        {
            Errors.Write($"{TimeText.Stamp(_network.UtcNow, _options)}: {ByteText.ForLog(text)}\n");
        }
    }

    private void WriteMessage(string title, ReadOnlySpan<byte> message)
    {
        string heading = $"{MessageRule} {TimeText.Plain(_network.UtcNow, _options)}\n{title}\n\n";
        Messages.Write([.. Bytes(heading), .. message, (byte)'\n']);
    }

    private void WriteShortMessage(char direction, ReadOnlySpan<byte> bytes)
    {
        if (!ShortMessages.IsOn)
        {
            return;
        }

        static string Cell(ReadOnlySpan<byte> text) => string.Join(' ', ByteText.Decode(text).Split('\t', '\r', '\n'));

        var message = new IndexedMessage();
        message.Load(bytes);
        ShortMessages.Write($"{TimeText.Stamp(_network.UtcNow, _options)}\t{direction}"
            + $"\t{Cell(message.ValueOf(HeaderKind.CallId))}"
            + $"\tCSeq:{Cell(message.ValueOf(HeaderKind.CSeq))}\t{Cell(message.StartLine)}\n");
    }

    private void Debug(Call call, string verb, ReadOnlySpan<byte> message)
    {
        if (_callDebug.IsOn && (call.DebugLog ??= new MessageWriter()) is { Length: < MaxDebugBytes } log)
        {
            log.Write(Bytes($"{TimeText.Stamp(_network.UtcNow, _options)} {verb}, at index {call.Index}:\n"));
            log.Write(message);
            log.Write('\n');
        }
    }
}
