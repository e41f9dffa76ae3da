using System.Buffers;
using System.Buffers.Binary;
using System.Buffers.Text;
using System.Security.Cryptography;

namespace Tandem.Modules.Auth;

/// <summary>
/// Makes nonces and judges those that come back. A nonce is, in base 64: when it expires and when it was made, its
/// number if uses are followed, a signature of those, and a signature of the request's parts if it is bound to any.
/// </summary>
[Module("auth")]
internal sealed class Nonces(AuthSettings settings, Server server) : Module
{
    private const int TimesLength = 2 * sizeof(uint);
    private const int SignatureLength = 16;
    private const int MaxLength = TimesLength + sizeof(long) + (2 * SignatureLength);
    private const int CountDigits = 8;

    private byte[] _key = [];
    private NonceLedger? _ledger;

    private int FieldsLength => TimesLength + (_ledger is null ? 0 : sizeof(long));

    // Both outlast the program, so that a reload neither voids a nonce nor forgets its use.
    public override void Start()
    {
        _key = settings.Secret.IsEmpty ? server.State("auth", () => RandomBytes(32)) : [.. settings.Secret.Span];
        int counted = settings.CountsUses ? settings.CountedNonces : 0;
        int oneTime = settings.AllowsOneUse ? settings.OneTimeNonces : 0;
        if (counted > 0 || oneTime > 0)
        {
            long first = BitConverter.ToInt64(RandomBytes(sizeof(long))) >>> 2;
            _ledger = server.State($"auth {counted} {oneTime}", () => new NonceLedger(first, counted, oneTime));
        }
    }

    public void Write(Run run, TextBuilder header)
    {
        RequestParts parts = settings.BoundParts(run.Message);
        Span<byte> nonce = stackalloc byte[LengthFor(parts)];
        long now = server.Network.UtcNow.ToUnixTimeSeconds();
        BinaryPrimitives.WriteUInt32BigEndian(nonce, (uint)Math.Clamp(now + settings.Lifetime, 0, uint.MaxValue));
        BinaryPrimitives.WriteUInt32BigEndian(nonce[sizeof(uint)..], (uint)now);
        if (_ledger is not null)
        {
            BinaryPrimitives.WriteInt64BigEndian(nonce[TimesLength..], _ledger.Issue());
        }

        Sign(nonce[..FieldsLength], nonce.Slice(FieldsLength, SignatureLength));
        if (parts != RequestParts.None)
        {
            SignRequest(run, parts, nonce[..^SignatureLength], nonce[^SignatureLength..]);
        }

        Span<byte> text = stackalloc byte[Base64.GetMaxEncodedToUtf8Length(MaxLength)];
        Base64.EncodeToUtf8(nonce, text, out _, out int length);
        header.Append(text[..length]);
    }

    /// <summary>Judges the nonce of some credentials, and notes its use.</summary>
    /// <param name="spendsCount">False leaves its <c>nc</c> free for a later call.</param>
    public Verdict Redeem(Run run, in Credentials credentials, bool spendsCount)
    {
        Message request = run.Message;
        RequestParts parts = settings.BoundParts(request);
        ReadOnlySpan<byte> given = request[credentials.Nonce];
        if (server.Options.Hindsight is { } hindsight)
        {
            if (hindsight.OwnNonceFor(given) is not { } own)
            {
                return VerdictOf(hindsight.FateOfNonce(run));
            }

            given = own;
        }

        Span<byte> nonce = stackalloc byte[MaxLength];
        if (Base64.DecodeFromUtf8(given, nonce, out _, out int length) != OperationStatus.Done
            || length < TimesLength + SignatureLength)
        {
            return Verdict.Error;
        }

        nonce = nonce[..length];
        if (CheckOrigin(nonce, parts) is not Verdict.Accepted and var fault)
        {
            return fault;
        }

        long serial = _ledger is null ? 0 : BinaryPrimitives.ReadInt64BigEndian(nonce[TimesLength..]);

        // Without qop the response does not cover nc, so anyone could raise it.
        if (settings.CountsUses && !credentials.Qop.IsEmpty)
        {
            ReadOnlySpan<byte> digits = request[credentials.NonceCount];
            return digits.Length == CountDigits && Hex.TryParse(digits, out uint count)
                ? _ledger!.Count(serial, count, spendsCount)
                : Verdict.Error;
        }

        if (settings.AllowsOneUse && _ledger!.UseOnce(serial) is not Verdict.Accepted and var reuse)
        {
            return reuse;
        }

        return parts == RequestParts.None || IsBoundTo(run, parts, nonce) ? Verdict.Accepted : Verdict.StaleNonce;
    }

    private static Verdict VerdictOf(NonceFate fate) => fate switch
    {
        NonceFate.Accepted => Verdict.Accepted,
        NonceFate.Stale => Verdict.StaleNonce,
        _ => Verdict.Error,
    };

    private static void Add(TextBuilder signed, RequestParts part, ReadOnlySpan<byte> value)
    {
        if (part != RequestParts.None)
        {
            signed.AppendNumber(value.Length).Append(':').Append(value);
        }
    }

    private Verdict CheckOrigin(ReadOnlySpan<byte> nonce, RequestParts parts)
    {
        long now = server.Network.UtcNow.ToUnixTimeSeconds();
        long made = BinaryPrimitives.ReadUInt32BigEndian(nonce[sizeof(uint)..]);
        if (now > BinaryPrimitives.ReadUInt32BigEndian(nonce) || made - now > Math.Max(0, settings.MaxDrift))
        {
            return Verdict.StaleNonce;
        }

        if (nonce.Length == LengthFor(parts))
        {
            Span<byte> signature = stackalloc byte[SignatureLength];
            Sign(nonce[..FieldsLength], signature);
            if (CryptographicOperations.FixedTimeEquals(signature, nonce.Slice(FieldsLength, SignatureLength)))
            {
                return Verdict.Accepted;
            }
        }

        // A phone that still has a nonce from before a restart has done nothing wrong.
        return made < server.StartedAt.ToUnixTimeSeconds() ? Verdict.StaleNonce : Verdict.Error;
    }

    private bool IsBoundTo(Run run, RequestParts parts, ReadOnlySpan<byte> nonce)
    {
        Span<byte> signature = stackalloc byte[SignatureLength];
        SignRequest(run, parts, nonce[..^SignatureLength], signature);
        return CryptographicOperations.FixedTimeEquals(signature, nonce[^SignatureLength..]);
    }

    private void SignRequest(Run run, RequestParts parts, ReadOnlySpan<byte> start, Span<byte> signature)
    {
        Message request = run.Message;
        Span<byte> address = stackalloc byte[16];
        TextBuilder signed = run.Arena.NewText().Append(start);
        Add(signed, parts & RequestParts.RequestUri, request[request.RequestUri]);
        Add(signed, parts & RequestParts.CallId, request[request.CallId]);
        Add(signed, parts & RequestParts.FromTag, request[request.FromTag]);
        Add(signed, parts & RequestParts.SourceAddress, address[..run.Source.Address.WriteBytes(address)]);
        Sign(signed.Written, signature);
        signed.Discard();
    }

    private void Sign(ReadOnlySpan<byte> data, Span<byte> signature)
    {
        Span<byte> whole = stackalloc byte[HMACSHA256.HashSizeInBytes];
        HMACSHA256.HashData(_key, data, whole);
        whole[..SignatureLength].CopyTo(signature);
    }

    private int LengthFor(RequestParts parts) =>
        FieldsLength + ((parts == RequestParts.None ? 1 : 2) * SignatureLength);

    private byte[] RandomBytes(int length)
    {
        if (server.Options.Seed is null)
        {
            return RandomNumberGenerator.GetBytes(length);
        }

        byte[] bytes = new byte[length];
        server.NewRandom().NextBytes(bytes);
        return bytes;
    }
}
