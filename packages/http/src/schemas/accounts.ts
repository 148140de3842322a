import type { ApiKey, Login, Role, User } from '@mailkeep/core';
import { rulesSchema } from '@mailkeep/core/schemas';
import { z } from 'zod';
import { id, time } from './common.js';

export const role: z.ZodType<Role> = z
  .object({
    id,
    name: z.string(),
    slug: z.string(),
    policies: rulesSchema,
    isBuiltIn: z.boolean(),
    createdAt: time,
    updatedAt: time,
  })
  .meta({ id: 'Role' });

export const user: z.ZodType<User> = z
  .object({
    id,
    email: z.string().nullable(),
    first_name: z.string(),
    last_name: z.string(),
    role: role.nullable(),
    roles: z.array(role),
    isExternal: z.boolean(),
    createdAt: time,
  })
  .meta({ id: 'User' });

export const login: z.ZodType<Login> = z
  .object({ accessToken: z.string(), expiresAt: time, user })
  .meta({ id: 'Login' });

const keyShape = { id, userId: id, name: z.string(), expiresAt: time.nullable(), createdAt: time };

export const apiKey: z.ZodType<ApiKey> = z.object(keyShape).meta({ id: 'ApiKey' });

export const createdApiKey: z.ZodType<ApiKey & { key: string }> = z.object({ ...keyShape, key: z.string() });
