using Tandem.Sip;

namespace Tandem.Scenarios.Options;

/// <summary>What the command line asks for. <see cref="SippFlags"/> says which flag sets what.</summary>
internal sealed class RunOptions
{
    /// <summary>Text to print in place of a run.</summary>
    public string? Information { get; set; }

    public ScenarioSource Scenario { get; set; } = new("uac", IsFile: false);

    /// <summary>Serves the requests that reach a client outside its calls.</summary>
    public ScenarioSource? SecondScenario { get; set; }

    public List<string> InjectionFiles { get; } = [];

    /// <summary>The second scenario's own file, which is among <see cref="InjectionFiles"/>.</summary>
    public string? SecondInjectionFile { get; set; }

    public List<(string File, int Field)> Indexes { get; } = [];

    public Dictionary<string, string> Keys { get; } = [];

    public Dictionary<string, string> Settings { get; } = [];

    public TransportOptions Transport { get; } = new();

    public CallOptions Calls { get; } = new();

    public RateOptions Rate { get; } = new();

    public TraceOptions Traces { get; } = new();

    public TwinOptions Twins { get; } = new();

    public WatchdogOptions Watchdog { get; } = new();

    /// <summary>The address is a stand-in until <see cref="MediaHost"/> or the local one is known.</summary>
    public Media.MediaOptions Media { get; set; } = new() { Address = default };

    public string? MediaHost { get; set; }

    public string? ControlHost { get; set; }

    /// <summary>No flag turns it off, but a program that plays a scenario of its own may.</summary>
    public bool HasControlPort { get; set; } = true;

    public ushort? ControlPort { get; set; }

    public string? ControlToken { get; set; }

    public bool IsInBackground { get; set; }

    public bool ReadsKeys { get; set; } = true;

    public TimeSpan Sleep { get; set; }

    public TimeSpan Timeout { get; set; }

    public bool IsTimeoutFatal { get; set; }

    /// <summary>Null for one on each core, of which only those that the load needs are used.</summary>
    public int? Workers { get; set; }

    public int? Seed { get; set; }

    public TimeSpan? GivenResolution { get; set; }

    /// <summary>
    /// How long work may wait under load, to be done together. None does if each response time is reported.
    /// </summary>
    public TimeSpan Resolution =>
        GivenResolution ?? TimeSpan.FromMilliseconds(Traces.HasReports || Traces.ResponseTimes.IsOn ? 0 : 4);
}

/// <summary>A file, or the name of a built-in scenario.</summary>
internal sealed record ScenarioSource(string Name, bool IsFile);

internal enum SocketUse
{
    Shared,
    ForEachCall,
    ForEachAddress,
}

internal sealed class TransportOptions
{
    public Transport Protocol { get; set; } = Transport.Udp;

    public SocketUse Sockets { get; set; }

    public string? Remote { get; set; }

    public string? SendingAddress { get; set; }

    public string? LocalHost { get; set; }

    public ushort? LocalPort { get; set; }

    public bool BindsLocal { get; set; }

    public int AddressField { get; set; }

    public int MaxSockets { get; set; } = 50_000;

    public int? BufferSize { get; set; }

    /// <summary>Negative for no limit.</summary>
    public int MaxReconnects { get; set; }

    public bool ReconnectEndsCalls { get; set; } = true;

    public TimeSpan ReconnectSleep { get; set; } = TimeSpan.FromSeconds(1);

    public TimeSpan SendTimeout { get; set; }

    public string? Certificate { get; set; }

    public string? Key { get; set; }

    public string? Authorities { get; set; }

    public string? RevocationList { get; set; }

    public System.Security.Authentication.SslProtocols TlsVersion { get; set; }
}

/// <summary>What is done without the scenario saying so.</summary>
[Flags]
internal enum Behaviours
{
    None = 0,
    Bye = 1,
    AbortUnexp = 2,
    PingReply = 4,
    CSeq = 8,
    All = Bye | AbortUnexp | PingReply | CSeq,
}

internal sealed class CallOptions
{
    public string Service { get; set; } = "service";

    public string? AuthUser { get; set; }

    public string AuthPassword { get; set; } = "password";

    public string? AuthUri { get; set; }

    public string CallIdFormat { get; set; } = "%u-%p@%s";

    public bool KeepsCallIdPrefix { get; set; }

    public long BaseCSeq { get; set; } = 1;

    public TimeSpan Pause { get; set; }

    public TimeSpan DeadCallWait { get; set; } = TimeSpan.FromSeconds(33);

    public TimeSpan ReceiveTimeout { get; set; }

    public Behaviours Behaviours { get; set; } = Behaviours.All;

    public bool AutoAnswers { get; set; }

    public bool IgnoresMessagesInPause { get; set; }

    public bool Retransmits { get; set; } = true;

    public bool ChecksRepeatsLoosely { get; set; }

    public int MaxRetransmissions { get; set; } = 9;

    public int MaxInviteRetransmissions { get; set; } = 5;

    public int MaxNonInviteRetransmissions { get; set; } = 9;

    public TimeSpan T2 { get; set; } = TimeSpan.FromSeconds(4);

    public double? LostPercent { get; set; }

    public long DynamicStart { get; set; } = 10_000;

    public long DynamicMax { get; set; } = 12_000;

    public long DynamicStep { get; set; } = 4;

    public string? TdmMap { get; set; }
}

internal sealed class RateOptions
{
    public double Calls { get; set; } = 10;

    public TimeSpan Period { get; set; } = TimeSpan.FromSeconds(1);

    public double Scale { get; set; } = 1;

    public double Increase { get; set; }

    public double? Max { get; set; }

    public TimeSpan? IncreaseInterval { get; set; }

    public bool QuitsAtMax { get; set; } = true;

    public long? MaxOpen { get; set; }

    public long? MaxCalls { get; set; }

    public int? Users { get; set; }
}

internal sealed class TraceOption
{
    public bool IsOn { get; set; }

    public string? File { get; set; }

    public bool Overwrites { get; set; } = true;
}

internal sealed class TraceOptions
{
    public TraceOption Messages { get; } = new();

    public TraceOption ShortMessages { get; } = new();

    public TraceOption Errors { get; } = new();

    public TraceOption Logs { get; } = new();

    public TraceOption CallDebug { get; } = new();

    public TraceOption Screen { get; } = new();

    public TraceOption Statistics { get; } = new();

    public TraceOption Counts { get; } = new();

    public TraceOption ErrorCodes { get; } = new();

    public TraceOption ResponseTimes { get; } = new();

    public string Delimiter { get; set; } = ";";

    public TimeSpan ScreenInterval { get; set; } = TimeSpan.FromSeconds(1);

    public TimeSpan StatisticsInterval { get; set; } = TimeSpan.FromSeconds(60);

    public bool HasPeriodicRepartitions { get; set; }

    public bool UsesRfc3339 { get; set; }

    public int ResponseTimesForEachWrite { get; set; } = 200;

    public long RingSize { get; set; }

    public int RingFiles { get; set; }

    public long MaxLogSize { get; set; }

    public string? JUnitFile { get; set; }

    public string? JsonFile { get; set; }

    public bool HasReports => JUnitFile is not null || JsonFile is not null;
}

internal sealed class TwinOptions
{
    /// <summary>The one twin of plain 3PCC.</summary>
    public string? Address { get; set; }

    /// <summary>This instance's name in extended 3PCC.</summary>
    public string? Name { get; set; }

    public bool IsMaster { get; set; }

    public string? AddressFile { get; set; }
}

internal sealed class WatchdogOptions
{
    public TimeSpan Interval { get; set; } = TimeSpan.FromMilliseconds(400);

    public TimeSpan Reset { get; set; } = TimeSpan.FromMinutes(10);

    public TimeSpan MinorThreshold { get; set; } = TimeSpan.FromMilliseconds(500);

    public TimeSpan MajorThreshold { get; set; } = TimeSpan.FromSeconds(3);

    public int MaxMinorTrips { get; set; } = 120;

    public int MaxMajorTrips { get; set; } = 10;
}
