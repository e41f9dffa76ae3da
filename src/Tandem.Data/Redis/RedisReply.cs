using System.Text;

namespace Tandem.Data.Redis;

/// <summary>By the numbers of hiredis, which scripts compare with.</summary>
internal enum RedisType
{
    String = 1,
    Array = 2,
    Integer = 3,
    Nil = 4,
    Status = 5,
    Error = 6,
}

/// <summary>A server's reply. It never changes.</summary>
internal sealed record RedisReply(RedisType Type)
{
    public static RedisReply Nil { get; } = new(RedisType.Nil);

    /// <summary>Of a string, a status or an error.</summary>
    public byte[] Bytes { get; init; } = [];

    public long Number { get; init; }

    public IReadOnlyList<RedisReply> Items { get; init; } = [];

    public Text Text => new(Bytes, Origin.Service);

    public bool IsError => Type == RedisType.Error;

    public static RedisReply Of(RedisType type, string text) => new(type) { Bytes = Encoding.UTF8.GetBytes(text) };

    public override string ToString() => Type switch
    {
        RedisType.Array => $"[{string.Join(", ", Items.Take(16))}{(Items.Count > 16 ? ", ..." : "")}]",
        RedisType.Integer => $"{(Value)Number}",
        RedisType.Nil => "nil",
        RedisType.String => $"\"{Text}\"",
        _ => $"{Text}",
    };
}

/// <summary>A command got no reply. Its message holds no secret.</summary>
internal sealed class RedisException(string message) : Exception(message);
