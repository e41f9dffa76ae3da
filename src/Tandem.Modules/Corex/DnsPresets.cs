using Tandem.Script.Binding;

namespace Tandem.Modules.Corex;

/// <summary>Gives names their addresses without a name server.</summary>
[Module("corex")]
internal sealed class DnsPresets(Server server, Scope scope) : Module
{
    /// <summary>The longest <c>dns_file</c>, in bytes.</summary>
    public const int MaxFileLength = 16 * 1024 * 1024;

    private readonly List<DnsRecord> _records = [];
    private PresetRecords? _presets;

    /// <summary>
    /// One record, as <c>type=A;name=gw.example.com;addr=192.0.2.1;ttl=3600</c>. The type may be A, AAAA or SRV,
    /// which also takes <c>port</c>, <c>priority</c> and <c>weight</c>. With <c>flags=1</c> the name has no address,
    /// and with <c>flags=2</c> the record never ends. It may be given many times.
    /// </summary>
    [Parameter("dns_cache")]
    public void Add(WrittenRecord record)
    {
        _records.Add(record.Record);
        foreach (string attribute in record.Unknown)
        {
            string warning = $"the DNS record of {record.Record.Name} has the unknown attribute `{attribute}`";
            server.Log.Write(LogLevel.Warning, "corex", warning);
        }
    }

    /// <summary>
    /// A file of <c>dns_cache</c> records, one a line, and comment lines that start with <c>#</c>. It may be given
    /// many times.
    /// </summary>
    [Parameter("dns_file")]
    public void AddFile(string path)
    {
        string[] lines = ReadLines(path);
        for (int i = 0; i < lines.Length; i++)
        {
            string line = lines[i].Trim();
            if (line is "" or ['#', ..])
            {
                continue;
            }

            Add(WrittenRecord.Parse(Text.From(line), scope).TryGet(out WrittenRecord read, out Refusal? why)
                ? read
                : throw new ConfigException($"{path}:{i + 1}: {why.Message}", why.Help));
        }
    }

    public override void Start()
    {
        Resolver resolver = server.Network.Resolver;
        _presets = _records.Count == 0 ? null : new PresetRecords(resolver, _records);
        server.Changeover.OnceAccepted(() => resolver.Presets = _presets);
    }

    public override void Stop()
    {
        // The program that replaces this one has started by now.
        if (server.Network.Resolver.Presets == _presets)
        {
            server.Network.Resolver.Presets = null;
        }
    }

    private static string[] ReadLines(string path)
    {
        try
        {
            return new FileInfo(path).Length <= MaxFileLength
                ? File.ReadAllLines(path)
                : throw new ConfigException($"`{path}` is longer than {MaxFileLength} bytes");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new ConfigException($"cannot read `{path}`: {error.Message}");
        }
    }
}
