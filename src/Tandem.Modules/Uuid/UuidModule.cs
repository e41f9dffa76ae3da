using System.Buffers.Binary;
using System.Security.Cryptography;
using Tandem.Script.Variables;

namespace Tandem.Modules.Uuid;

/// <summary>The identifiers of RFC 9562.</summary>
[Module("uuid", About = "Makes universally unique identifiers.")]
internal sealed class UuidModule(Server server)
{
    private const int TextLength = 36;

    private static readonly DateTimeOffset GregorianEpoch = new(1582, 10, 15, 0, 0, 0, TimeSpan.Zero);

    // Made at first use, so that each program is a node of its own and needs nothing of the one before.
    private readonly Lazy<long> _node = new(() => server.NewRandom().NextInt64());
    private long _lastTime;

    /// <summary>New at each reading: random for <c>g</c> and <c>r</c>, by the time for <c>t</c> and <c>s</c>.</summary>
    [Variable("uuid", Key = "g|r|t|s")]
    [SafeInSql]
    public Parsed<Variable> Identifier(VariableSite site) => site.Key switch
    {
        "" => new Refusal("`$uuid` lacks its kind", "write it as `$uuid(g)`"),

        // As in Kamailio, the first letter decides, and an unknown one is `g`.
        ['t' or 'T' or 's' or 'S', ..] => new ComputedVariable(machine => OfTime((Run)machine)),
        _ => new ComputedVariable(machine => AtRandom((Run)machine)),
    };

    private static Text Spell(Run run, Span<byte> bytes, int version)
    {
        bytes[6] = (byte)((bytes[6] & 0x0F) | (version << 4));
        bytes[8] = (byte)((bytes[8] & 0x3F) | 0x80);
        Span<byte> text = stackalloc byte[TextLength];
        new Guid(bytes, bigEndian: true).TryFormat(text, out _);
        return run.Arena.Copy(text, Origin.Script);
    }

    private Text AtRandom(Run run)
    {
        Span<byte> bytes = stackalloc byte[16];
        if (server.Options.Seed is null)
        {
            // Scripts use these as tokens, so one must not give away the next.
            RandomNumberGenerator.Fill(bytes);
        }
        else
        {
            (run.Worker?.Random ?? server.NewRandom()).NextBytes(bytes);
        }

        return Spell(run, bytes, version: 4);
    }

    private Text OfTime(Run run)
    {
        long time = NextTime();
        Span<byte> bytes = stackalloc byte[16];
        BinaryPrimitives.WriteUInt32BigEndian(bytes, (uint)time);
        BinaryPrimitives.WriteUInt16BigEndian(bytes[4..], (ushort)(time >> 32));
        BinaryPrimitives.WriteUInt16BigEndian(bytes[6..], (ushort)(time >> 48));
        BinaryPrimitives.WriteInt64BigEndian(bytes[8..], _node.Value);

        // RFC 9562 6.10: the multicast bit marks a node that is no network card's.
        bytes[10] |= 1;
        return Spell(run, bytes, version: 1);
    }

    /// <summary>Never the same twice, even if the clock stands still or goes back.</summary>
    private long NextTime()
    {
        long now = (server.Network.UtcNow - GregorianEpoch).Ticks;
        while (true)
        {
            long last = Volatile.Read(ref _lastTime);
            long next = Math.Max(now, last + 1);
            if (Interlocked.CompareExchange(ref _lastTime, next, last) == last)
            {
                return next;
            }
        }
    }
}
