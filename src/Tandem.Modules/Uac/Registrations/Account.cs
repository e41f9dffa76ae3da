using Tandem.Data;

namespace Tandem.Modules.Uac.Registrations;

/// <summary>A row of <c>uacreg</c>: one registration at a carrier, and the local user that it is for.</summary>
internal sealed record Account
{
    private const int Ha1Length = 32;

    /// <summary>In the order of <see cref="Read"/>.</summary>
    public static IReadOnlyList<string> Columns { get; } =
    [
        "l_uuid", "l_username", "l_domain", "r_username", "r_domain", "realm", "auth_username", "auth_password",
        "auth_ha1", "auth_proxy", "expires", "flags", "reg_delay", "contact_addr", "socket",
    ];

    public required Text Id { get; init; }

    public required Text LocalUser { get; init; }

    public required Text LocalDomain { get; init; }

    public required Text RemoteUser { get; init; }

    public required Text RemoteDomain { get; init; }

    /// <summary>Empty for any.</summary>
    public required Text Realm { get; init; }

    public required Text Username { get; init; }

    public required Text Password { get; init; }

    public required Text Ha1 { get; init; }

    public required Text Proxy { get; init; }

    public required int Expires { get; init; }

    public required RegistrationFlags Flags { get; init; }

    /// <summary>The seconds before the first attempt.</summary>
    public required int Delay { get; init; }

    public required Text ContactAddress { get; init; }

    public required Text Socket { get; init; }

    public Text LocalUri => Text.From($"sip:{LocalUser}@{LocalDomain}", Origin.Service);

    public Text RemoteUri => Text.From($"sip:{RemoteUser}@{RemoteDomain}", Origin.Service);

    public Credential Credential => new(Username, Realm, Ha1.IsEmpty ? Password : Ha1, IsHashed: !Ha1.IsEmpty);

    /// <exception cref="RowException">A number is none.</exception>
    public static Account Read(Row row) => new()
    {
        Id = row.Keep(0).Trim(),
        LocalUser = row.Keep(1).Trim(),
        LocalDomain = row.Keep(2).Trim(),
        RemoteUser = row.Keep(3).Trim(),
        RemoteDomain = row.Keep(4).Trim(),
        Realm = row.Keep(5),
        Username = row.Keep(6).Trim(),
        Password = row.Keep(7),
        Ha1 = row.Keep(8).Trim(),
        Proxy = row.Keep(9).Trim(),
        Expires = row.Integer(10, 0, int.MaxValue) ?? 0,
        Flags = (RegistrationFlags)(row.Integer(11, 0, int.MaxValue) ?? 0),
        Delay = row.Integer(12, 0, int.MaxValue) ?? 0,
        ContactAddress = row.Keep(13).Trim(),
        Socket = row.Keep(14).Trim(),
    };

    /// <summary>Why it cannot be used; null if it can.</summary>
    public string? FindFault()
    {
        (string Column, Text Value)[] needed =
        [
            ("l_uuid", Id), ("l_username", LocalUser), ("l_domain", LocalDomain), ("r_username", RemoteUser),
            ("r_domain", RemoteDomain), ("auth_username", Username), ("auth_proxy", Proxy),
            ("contact_addr", ContactAddress),
        ];
        foreach ((string column, Text value) in needed)
        {
            if (value.IsEmpty || value.Span.ContainsAnyInRange((byte)0, (byte)0x1F) || value.Span.ContainsAny("<>"u8))
            {
                return $"{column} is empty, or holds a control character or an angle bracket";
            }
        }

        return Ha1.Length switch
        {
            0 when Password.IsEmpty => "it has neither auth_password nor auth_ha1",
            0 or Ha1Length => null,
            _ => $"auth_ha1 must have {Ha1Length} digits",
        };
    }
}
