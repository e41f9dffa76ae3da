using System.Text;
using Tandem.Scenarios.Options;
using Tandem.Scenarios.Running;
using Tandem.Scenarios.Traces;

namespace Tandem.Scenarios.Statistics;

/// <summary>
/// The files of <c>-trace_stat</c>, <c>-trace_counts</c>, <c>-trace_error_codes</c> and <c>-trace_rtt</c>.
/// </summary>
internal sealed class StatisticsFiles
{
    /// <summary>In one row of the error codes.</summary>
    private const int MaxCodes = 100_000;
    private const int MaxResponseTimesForEachWrite = 100_000;

    private readonly ScenarioRun _run;
    private readonly TraceOptions _options;
    private readonly TraceFile _statistics;
    private readonly TraceFile _counts;
    private readonly TraceFile _errorCodes;
    private readonly TraceFile _responseTimes;
    private readonly List<int> _codes = [];
    private readonly List<string> _times = [];
    private Reading? _last;

    public StatisticsFiles(ScenarioRun run)
    {
        _run = run;
        _options = run.Options.Traces;
        _statistics = run.Journal.Open(_options.Statistics, ".csv", isLog: false);
        _counts = run.Journal.Open(_options.Counts, "counts.csv", isLog: false);
        _errorCodes = run.Journal.Open(_options.ErrorCodes, "error_codes.csv", isLog: false);
        _responseTimes = run.Journal.Open(_options.ResponseTimes, "rtt.csv", isLog: false);
        _responseTimes.Write(string.Join(_options.Delimiter, "Date_ms", "response_time_ms", "rtd_no") + "\n");
    }

    /// <summary>Any worker may call it.</summary>
    public void NoteUnexpectedCode(int code)
    {
        if (code == 0 || !_errorCodes.IsOn)
        {
            return;
        }

        lock (_codes)
        {
            if (_codes.Count < MaxCodes)
            {
                _codes.Add(code);
            }
        }
    }

    /// <summary>Any worker may call it.</summary>
    public void NoteResponseTime(string timer, TimeSpan time)
    {
        if (!_responseTimes.IsOn)
        {
            return;
        }

        double at = Math.Round((_run.Network.UtcNow - _run.StartedAt).TotalMilliseconds, 3);
        lock (_times)
        {
            _times.Add(string.Join(_options.Delimiter, at, Math.Round(time.TotalMilliseconds, 3), timer) + "\n");
            if (_times.Count >= Math.Min(_options.ResponseTimesForEachWrite, MaxResponseTimesForEachWrite))
            {
                WriteResponseTimes();
            }
        }
    }

    /// <summary>On the conductor.</summary>
    public void AddRows()
    {
        if (!_statistics.IsOn && !_counts.IsOn && !_errorCodes.IsOn)
        {
            return;
        }

        bool isFirst = _last is null;
        _last = Reading.After(_last, _run.Totals(_run.Plan.Main), _run.StartedAt, _run.Network.UtcNow);
        double target = _run.Generator.Users ?? _run.Options.Rate.Users ?? _run.Generator.Rate;
        (string Name, string Value)[] times =
        [
            ("CurrentTime", TimeText.Stamp(_last.Now, _options)),
            ("ElapsedTime", TimeText.Precise(_last.Now - _last.Start)),
        ];
        AddRow(_statistics, [.. Columns.OfStatistics(_run.Plan.Main, _last, target, _options)], isFirst);
        AddRow(_counts, [.. times, .. Columns.OfSteps(_run.Plan.Main, _last.Total, _run.Plan.LosesMessages)], isFirst);
        lock (_codes)
        {
            _errorCodes.Write(
                Line(times.Select(time => time.Value)).Append(string.Concat(_codes.Select(code => $"{code},"))) + "\n");
            _codes.Clear();
        }
    }

    // SIPp's files end with the last period, and then a row of the totals alone.
    public void Close()
    {
        AddRows();
        AddRows();
        lock (_times)
        {
            WriteResponseTimes();
        }
    }

    private void AddRow(TraceFile file, (string Name, string Value)[] columns, bool isFirst)
    {
        if (isFirst)
        {
            file.Write(Line(columns.Select(column => column.Name)) + "\n");
        }

        file.Write(Line(columns.Select(column => column.Value)) + "\n");
    }

    private StringBuilder Line(IEnumerable<string> cells) =>
        new StringBuilder().AppendJoin(_options.Delimiter, cells).Append(_options.Delimiter);

    private void WriteResponseTimes()
    {
        _responseTimes.Write(string.Concat(_times));
        _times.Clear();
    }
}
