import type { Messages } from 'express-advice';

export const LOCALES = ['en', 'zh-CN'] as const;

export const messages: Messages = {
  en: {
    'customer.missing': 'There is no customer {id}',
    'customer.inUse': 'Customer {id} still has orders',
    'order.missing': 'There is no order {id}',
    'entry.missing': 'There is no such dictionary entry',
    'text.control': '{field} must not hold control characters',
    'phone.format': '{field} must be 7 to 15 digits, after an optional plus',
  },
  'zh-CN': {
    'customer.missing': '客户 {id} 不存在',
    'customer.inUse': '客户 {id} 仍有订单',
    'order.missing': '订单 {id} 不存在',
    'entry.missing': '字典项不存在',
    'text.control': '{field} 不能包含控制字符',
    'phone.format': '{field} 必须是 7 到 15 位数字，可以加号开头',
  },
};
