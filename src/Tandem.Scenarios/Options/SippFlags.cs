using Tandem.Net;
using Tandem.Scenarios.Loading;

namespace Tandem.Scenarios.Options;

/// <summary>Every flag: how it is written, what it is for, and what it sets.</summary>
internal static class SippFlags
{
    /// <summary>Calls in one period of the rate.</summary>
    public const double MaxRate = 10_000_000;

    public const int MaxUsers = 10_000_000;

    public static FlagGroup[] Groups() =>
    [
        new("Scenario", Scenario()),
        new("Addresses and transport", Transport()),
        new("Rate", Rate()),
        new("Calls", Calls()),
        new("Retransmission and time-outs", Timing()),
        new("Media", Media()),
        new("Third-party call control", Twins()),
        new("Reports", Reports()),
        new("Logs", Logs()),
        new("The process", Process()),
        new("Accepted, with no effect, since they tune SIPp's internals", WithoutEffect()),
        new("Refused", Refused()),
    ];

    private static Flag[] Scenario() =>
    [
        new("-sf FILE", "the scenario", (o, v) => o.Scenario = new(v.Text, IsFile: true)),
        new("-sn NAME", "a built-in scenario (uac)", (o, v) => o.Scenario = new(v.Text, IsFile: false)),
        new("-sd NAME", "prints a built-in scenario", (o, v) => o.Information = BuiltInScenarios.TextOf(v.Text)),
        new("-oocsf FILE", "serves a client's requests from outside its calls",
            (o, v) => o.SecondScenario = new(v.Text, IsFile: true)),
        new("-oocsn NAME", "the same, built in", (o, v) => o.SecondScenario = new(v.Text, IsFile: false)),
        new("-rxsf FILE", "as -oocsf", (o, v) => o.SecondScenario = new(v.Text, IsFile: true)),
        new("-rxsn NAME", "as -oocsn", (o, v) => o.SecondScenario = new(v.Text, IsFile: false)),
        new("-inf FILE", "an injection file, for [fieldN]", (o, v) => o.InjectionFiles.Add(v.Text)),
        new("-rxinf FILE", "the same, for -rxsf", (o, v) => o.InjectionFiles.Add(o.SecondInjectionFile = v.Text)),
        new("-infindex FILE FIELD", "indexes one, for lookup", (o, v) => o.Indexes.Add((v.Text, v.Second.Count))),
        new("-key NAME VALUE", "defines [NAME]", (o, v) => o.Keys[ByteText.Raw(v.Text)] = ByteText.Raw(v.Second.Text)),
        new("-set NAME VALUE", "sets a global variable",
            (o, v) => o.Settings[ByteText.Raw(v.Text)] = ByteText.Raw(v.Second.Text)),
    ];

    private static Flag[] Transport() =>
    [
        new("-t MODE", "u1, t1, l1: UDP, TCP, TLS; un, tn, ln: a socket a call; ui: one an address",
            (o, v) => (o.Transport.Protocol, o.Transport.Sockets) = v.TransportMode()),
        new("-i ADDRESS", "the local address", (o, v) => o.Transport.LocalHost = v.Text),
        new("-p PORT", "the local port (the first free one from 5060)", (o, v) => o.Transport.LocalPort = v.Port),
        new("-bind_local", "listens on [local_ip] alone, as -i does", (o, _) => o.Transport.BindsLocal = true),
        new("-rsa HOST[:PORT]", "sends there, whatever the remote host", (o, v) => o.Transport.SendingAddress = v.Text),
        new("-ip_field FIELD", "the field that has the addresses for -t ui (0)",
            (o, v) => o.Transport.AddressField = v.Count),
        new("-max_socket COUNT", "calls share sockets beyond this many (50000)",
            (o, v) => o.Transport.MaxSockets = (int)v.Whole(1, int.MaxValue)),
        new("-buff_size BYTES", "each socket's buffers", (o, v) => o.Transport.BufferSize = v.Count),
        new("-max_reconnect COUNT", "how often a lost connection is made again (0; -1 for always)",
            (o, v) => o.Transport.MaxReconnects = (int)v.Whole(-1, int.MaxValue)),
        new("-reconnect_close BOOL", "whether its calls then fail (true)",
            (o, v) => o.Transport.ReconnectEndsCalls = v.Truth),
        new("-reconnect_sleep TIME", "the wait before that (1s)",
            (o, v) => o.Transport.ReconnectSleep = v.Milliseconds),
        new("-tls_cert FILE", "the certificate (cacert.pem)", (o, v) => o.Transport.Certificate = v.Text),
        new("-tls_key FILE", "its key (cakey.pem)", (o, v) => o.Transport.Key = v.Text),
        new("-tls_ca FILE", "verifies the peer by these authorities", (o, v) => o.Transport.Authorities = v.Text),
        new("-tls_crl FILE", "and by this revocation list", (o, v) => o.Transport.RevocationList = v.Text),
        new("-tls_version VERSION", "1.0 to 1.3", (o, v) => o.Transport.TlsVersion = v.TlsVersion),
    ];

    private static Flag[] Rate() =>
    [
        new("-r CALLS", "new calls in each period (10)", (o, v) => o.Rate.Calls = v.Number(MaxRate)),
        new("-rp TIME", "that period (1s)", (o, v) => o.Rate.Period = v.Positive(v.Milliseconds)),
        new("-m CALLS", "ends after this many", (o, v) => o.Rate.MaxCalls = v.Whole(0, long.MaxValue)),
        new("-l CALLS", "open at once (three times what the rate and the pauses need; 0 for any)",
            (o, v) => o.Rate.MaxOpen = v.Count),
        new("-users COUNT", "keeps this many calls open, in place of a rate",
            (o, v) => o.Rate.Users = (int)v.Whole(0, MaxUsers)),
        new("-rate_scale CALLS", "the step of the keys + - * / (1)", (o, v) => o.Rate.Scale = v.Number(MaxRate)),
        new("-rate_increase CALLS", "raises the rate at each interval", (o, v) => o.Rate.Increase = v.Number(MaxRate)),
        new("-rate_interval SECONDS", "that interval (-fd)", (o, v) => o.Rate.IncreaseInterval = v.Positive(v.Seconds)),
        new("-rate_max CALLS", "ends when the rate would pass this", (o, v) => o.Rate.Max = v.Number(MaxRate)),
        new("-no_rate_quit", "stays at -rate_max instead", (o, _) => o.Rate.QuitsAtMax = false),
        new("-timer_resol TIME", "under load, work may wait this long for more (4ms; 0 with a report of latencies)",
            (o, v) => o.GivenResolution = v.Milliseconds),
    ];

    private static Flag[] Calls() =>
    [
        new("-s NAME", "[service] (service)", (o, v) => o.Calls.Service = v.Text),
        new("-d TIME", "a <pause/> that names no time (0)", (o, v) => o.Calls.Pause = v.Milliseconds),
        new("-au NAME", "the user for [authentication] (-s)", (o, v) => o.Calls.AuthUser = v.Text),
        new("-ap PASSWORD", "its password (password)", (o, v) => o.Calls.AuthPassword = v.Text),
        new("-auth_uri URI", "its URI, less sip: (the remote address)", (o, v) => o.Calls.AuthUri = v.Text),
        new("-aa", "answers INFO, NOTIFY, OPTIONS and UPDATE with 200", (o, _) => o.Calls.AutoAnswers = true),
        new("-default_behaviors LIST", "all, none, bye, abortunexp, pingreply, cseq; -NAME turns one off",
            (o, v) => o.Calls.Behaviours = v.BehaviourList()),
        new("-nd", "none of those", (o, _) => o.Calls.Behaviours = Behaviours.None),
        new("-pause_msg_ign", "drops what comes in a pause", (o, _) => o.Calls.IgnoresMessagesInPause = true),
        new("-base_cseq NUMBER", "the first [cseq] (1)", (o, v) => o.Calls.BaseCSeq = v.Whole(0, uint.MaxValue)),
        new("-cid_str FORMAT", "the Call-ID: %u number, %p pid, %s address, %r random (%u-%p@%s)",
            (o, v) => o.Calls.CallIdFormat = v.Text),
        new("-callid_slash_ign", "keeps what is before /// in a Call-ID", (o, _) => o.Calls.KeepsCallIdPrefix = true),
        new("-deadcall_wait TIME", "how long an ended call is known (33s)",
            (o, v) => o.Calls.DeadCallWait = v.Milliseconds),
        new("-lost PERCENT", "loses messages on purpose", (o, v) => o.Calls.LostPercent = v.Number(100)),
        new("-dynamicStart NUMBER", "the first [dynamic_id] (10000)", (o, v) => o.Calls.DynamicStart = v.Count),
        new("-dynamicMax NUMBER", "its highest (12000)", (o, v) => o.Calls.DynamicMax = v.Count),
        new("-dynamicStep NUMBER", "its step (4)", (o, v) => o.Calls.DynamicStep = v.Count),
        new("-tdmmap MAP", "the circuits for [tdmmap], as {0-3}{99}{5-8}{1-31}", (o, v) => o.Calls.TdmMap = v.Text),
    ];

    private static Flag[] Timing() =>
    [
        new("-nr", "never retransmits", (o, _) => o.Calls.Retransmits = false),
        new("-max_retrans COUNT", "retransmissions of any message (9)", (o, v) => o.Calls.MaxRetransmissions = v.Count),
        new("-max_invite_retrans COUNT", "of an INVITE (5)", (o, v) => o.Calls.MaxInviteRetransmissions = v.Count),
        new("-max_non_invite_retrans COUNT", "of the rest (9)",
            (o, v) => o.Calls.MaxNonInviteRetransmissions = v.Count),
        new("-T2 TIME", "their longest interval (4s)", (o, v) => o.Calls.T2 = v.Positive(v.Milliseconds)),
        new("-rtcheck HOW", "knows a repeat by all its bytes (full), or by its main headers (loose)",
            (o, v) => o.Calls.ChecksRepeatsLoosely = v.Choose(("full", false), ("loose", true))),
        new("-recv_timeout TIME", "for a recv with none of its own", (o, v) => o.Calls.ReceiveTimeout = v.Milliseconds),
        new("-send_timeout TIME", "for a connection that takes nothing",
            (o, v) => o.Transport.SendTimeout = v.Milliseconds),
        new("-timeout SECONDS", "starts no call after this", (o, v) => o.Timeout = v.Seconds),
        new("-timeout_error", "ends the run then, as an error", (o, _) => o.IsTimeoutFatal = true),
    ];

    private static Flag[] Media() =>
    [
        new("-mi ADDRESS", "[media_ip] (the local address)", (o, v) => o.MediaHost = v.Text),
        new("-mp PORT", "[media_port] (6000)", (o, v) => o.Media = o.Media with { MinPort = v.Port }),
        new("-min_rtp_port PORT", "as -mp", (o, v) => o.Media = o.Media with { MinPort = v.Port }),
        new("-max_rtp_port PORT", "the highest media port", (o, v) => o.Media = o.Media with { MaxPort = v.Port }),
        new("-rtp_echo", "sends back what reaches -mp, and 2 above",
            (o, _) => o.Media = o.Media with { Echoes = true }),
        new("-mb BYTES", "the longest packet to echo (2048)",
            (o, v) => o.Media = o.Media with { EchoBuffer = v.Count }),
        new("-rtp_payload TYPE", "for an rtp_stream that names none (8)",
            (o, v) => o.Media = o.Media with { DefaultPayload = (int)v.Whole(0, 127) }),
        new("-rtp_buffsize BYTES", "each media socket's buffers",
            (o, v) => o.Media = o.Media with { SocketBuffer = v.Count }),
        new("-random_base_ssrc", "numbers streams from a random SSRC",
            (o, _) => o.Media = o.Media with { RandomSsrc = true }),
    ];

    private static Flag[] Twins() =>
    [
        new("-3pcc HOST:PORT", "where the twins meet", (o, v) => o.Twins.Address = v.Text),
        new("-master NAME", "of several, the one that starts calls",
            (o, v) => (o.Twins.Name, o.Twins.IsMaster) = (v.Text, true)),
        new("-slave NAME", "any other", (o, v) => o.Twins.Name = v.Text),
        new("-slave_cfg FILE", "their addresses, in lines of NAME;HOST:PORT", (o, v) => o.Twins.AddressFile = v.Text),
    ];

    private static Flag[] Reports() =>
    [
        new("--junit FILE", "the result, as JUnit XML", (o, v) => o.Traces.JUnitFile = v.Text),
        new("--json FILE", "the result, with latency percentiles", (o, v) => o.Traces.JsonFile = v.Text),
        new("-f SECONDS", "how often the screen is drawn (1)",
            (o, v) => o.Traces.ScreenInterval = v.Positive(v.Seconds)),
        new("-trace_stat", "statistics, in NAME_PID_.csv", (o, _) => o.Traces.Statistics.IsOn = true),
        new("-stf FILE", "another name for that file", (o, v) => o.Traces.Statistics.File = v.Text),
        new("-fd SECONDS", "how often a row is added (60)",
            (o, v) => o.Traces.StatisticsInterval = v.Positive(v.Seconds)),
        new("-stat_delimiter TEXT", "between columns (;)", (o, v) => o.Traces.Delimiter = v.Text),
        new("-periodic_rtd", "repartitions count each row's period alone",
            (o, _) => o.Traces.HasPeriodicRepartitions = true),
        new("-trace_counts", "each step's counts, in NAME_PID_counts.csv", (o, _) => o.Traces.Counts.IsOn = true),
        new("-trace_error_codes", "unexpected codes, in NAME_PID_error_codes.csv",
            (o, _) => o.Traces.ErrorCodes.IsOn = true),
        new("-trace_rtt", "each response time, in NAME_PID_rtt.csv", (o, _) => o.Traces.ResponseTimes.IsOn = true),
        new("-rtt_freq COUNT", "how many are written at once (200)",
            (o, v) => o.Traces.ResponseTimesForEachWrite = v.Count),
        new("-rfc3339", "writes times as RFC 3339 does", (o, _) => o.Traces.UsesRfc3339 = true),
    ];

    private static Flag[] Logs() =>
    [
        .. Log("-trace_msg", "message", "every message, in NAME_PID_messages.log", traces => traces.Messages),
        .. Log("-trace_shortmsg", "shortmessage",
            "a line for each, in NAME_PID_shortmessages.log",
            traces => traces.ShortMessages),
        .. Log("-trace_err", "error", "errors and warnings, in NAME_PID_errors.log", traces => traces.Errors),
        .. Log("-trace_logs", "log", "the log actions, in NAME_PID_logs.log", traces => traces.Logs),
        .. Log("-trace_calldebug", "calldebug",
            "failed calls' messages, in NAME_PID_calldebug.log",
            traces => traces.CallDebug),
        .. Log("-trace_screen", "screen", "the last screens, in NAME_PID_screen.log", traces => traces.Screen),
        new("-ringbuffer_size BYTES", "starts a log afresh at this size",
            (o, v) => o.Traces.RingSize = v.Whole(0, long.MaxValue)),
        new("-ringbuffer_files COUNT", "keeps this many full ones (0)", (o, v) => o.Traces.RingFiles = v.Count),
        new("-max_log_size BYTES", "stops a log at this size",
            (o, v) => o.Traces.MaxLogSize = v.Whole(0, long.MaxValue)),
    ];

    private static Flag[] Log(string flag, string stem, string help, Func<TraceOptions, TraceOption> log) =>
    [
        new(flag, help, (o, _) => log(o.Traces).IsOn = true),
        new($"-{stem}_file FILE", "another name for that file", (o, v) => log(o.Traces).File = v.Text),
        new($"-{stem}_overwrite BOOL", "false adds to it", (o, v) => log(o.Traces).Overwrites = v.Truth),
    ];

    private static Flag[] Process() =>
    [
        new("-h", "prints this", (o, _) => o.Information = CommandLine.Help()),
        new("-help", "as -h", (o, _) => o.Information = CommandLine.Help()),
        new("-v", "prints the version", (o, _) => o.Information = VersionLine()),
        new("-version", "as -v", (o, _) => o.Information = VersionLine()),
        new("-bg", "runs in the background", (o, _) => o.IsInBackground = true),
        new("-nostdin", "reads no keys", (o, _) => o.ReadsKeys = false),
        new("-sleep SECONDS", "waits before it starts", (o, v) => o.Sleep = v.Seconds),
        new("-cp PORT", "the control port (the first free one from 8888)", (o, v) => o.ControlPort = v.Port),
        new("-ci ADDRESS", "its address (127.0.0.1); any but loopback needs a token", (o, v) => o.ControlHost = v.Text),
        new("--control-token TOKEN", "the first word of each control datagram", (o, v) => o.ControlToken = v.Text),
        new("--workers COUNT", "deals calls evenly to this many threads (as the load needs)",
            (o, v) => o.Workers = (int)v.Whole(1, Network.MaxLoops - 1)),
        new("--seed NUMBER", "makes random draws repeatable", (o, v) => o.Seed = v.Count),
        new("-watchdog_interval TIME", "how often to check for stalls (400ms; 0 for never)",
            (o, v) => o.Watchdog.Interval = v.Milliseconds),
        new("-watchdog_minor_threshold TIME", "a minor stall (500ms)",
            (o, v) => o.Watchdog.MinorThreshold = v.Milliseconds),
        new("-watchdog_major_threshold TIME", "a major one (3s)", (o, v) => o.Watchdog.MajorThreshold = v.Milliseconds),
        new("-watchdog_minor_maxtriggers COUNT", "more end the run (120)",
            (o, v) => o.Watchdog.MaxMinorTrips = v.Count),
        new("-watchdog_major_maxtriggers COUNT", "more end the run (10)", (o, v) => o.Watchdog.MaxMajorTrips = v.Count),
        new("-watchdog_reset TIME", "forgets stalls after this (10m)", (o, v) => o.Watchdog.Reset = v.Milliseconds),
    ];

    private static Flag[] WithoutEffect() =>
    [
        new("-max_recv_loops COUNT", "a worker takes turns by itself", (o, v) => _ = v.Count),
        new("-max_sched_loops COUNT", "likewise", (o, v) => _ = v.Count),
        new("-rtp_threadtasks COUNT", "one thread plays all media", (o, v) => _ = v.Count),
        new("-skip_rlimit", "the limit on open files is never checked ahead", (_, _) => { }),
        new("-sendbuffer_warn BOOL", "a send that fails never ends the run", (o, v) => _ = v.Truth),
    ];

    private static Flag[] Refused() =>
    [
        new("-plugin", "SIPp's plug-ins are built against its internals", null),
        new("-lua_file", "scenarios cannot call Lua", null),
        new("-bind_to_device", "give the device's address with -i", null),
        .. from name in "-multihome -heartbeat -assocmaxret -pathmaxret -pmtu -gracefulclose".Split(' ')
           select new Flag(name, "scenarios are not played over SCTP", null),
        .. from name in "-rtpcheck_debug -srtpcheck_debug -audiotolerance -videotolerance".Split(' ')
           select new Flag(name, "media that comes back is not checked", null),
    ];

    // Scripts look for a feature in this line before they use it.
    private static string VersionLine() =>
        $"Tandem {RunHost.Version}, for the scenarios of SIPp v3.7-TLS-PCAP-RTPSTREAM-SHA256";
}
